using System.Globalization;

namespace LshIndex.Spaces;

/// <summary>
/// A space's settings as text. A scheme reads them while it is constructed, which records each in its canonical spelling,
/// defaults included. Chosen values are compared when an index is reopened; derived ones are stored and reused, never compared.
/// </summary>
internal sealed class SpaceSettings
{
    public const double DefaultRecall = 0.99;
    public const int NewestRevision = 2;

    /// <summary>
    /// Holds what a space has learned. An index keeps the model that it was made with, so models are never compared.
    /// </summary>
    public const string ModelName = "model";

    private const string RevisionName = "revision";

    private readonly Dictionary<string, string> _given;
    private readonly HashSet<string> _known = new(StringComparer.OrdinalIgnoreCase);
    private readonly OrderedDictionary<string, string> _chosen = [];
    private readonly OrderedDictionary<string, string> _derived;

    public SpaceSettings(IEnumerable<KeyValuePair<string, string>> given, IEnumerable<KeyValuePair<string, string>>? derived = null)
    {
        _given = new(given, StringComparer.OrdinalIgnoreCase);
        _derived = new(derived ?? []);
    }

    public IReadOnlyDictionary<string, string> Chosen => _chosen;

    public IReadOnlyDictionary<string, string> Derived => _derived;

    public string? Model => _chosen.GetValueOrDefault(ModelName);

    /// <summary>The chosen values that an index stores. Format 1 has no revision, so the first goes without saying.</summary>
    public IEnumerable<KeyValuePair<string, string>> Stored => _chosen.Where(setting => setting is not (RevisionName, "1"));

    public static string Format<T>(T value)
        where T : IFormattable => value.ToString(null, CultureInfo.InvariantCulture);

    /// <summary>Reads what <see cref="ToBytes"/> wrote.</summary>
    public static SpaceSettings FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var settings = new SpaceSettings(ReadSection(), ReadSection());
        if (FirstFormat.HasSpace(settings._given.GetValueOrDefault("space", "")))
        {
            settings._given.TryAdd(RevisionName, "1");
        }

        return settings;

        List<KeyValuePair<string, string>> ReadSection()
        {
            List<KeyValuePair<string, string>> section = [];
            for (int left = reader.ReadInt32(); left > 0; left--)
            {
                section.Add(new(reader.ReadString(), reader.ReadString()));
            }

            return section;
        }
    }

    public byte[] ToBytes()
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (KeyValuePair<string, string>[] section in new[] { Stored.ToArray(), [.. _derived] })
        {
            writer.Write(section.Length);
            foreach ((string name, string value) in section)
            {
                writer.Write(name);
                writer.Write(value);
            }
        }

        return bytes.ToArray();
    }

    public bool IsGiven(string name)
    {
        _known.Add(name);
        return _given.ContainsKey(name);
    }

    /// <summary>Reads a setting with its own syntax. Without a fallback it is required.</summary>
    public T Choose<T>(string name, string? fallback, Func<string, T> parse, Func<T, string> format)
    {
        string text = (IsGiven(name) ? _given[name]?.Trim() : fallback)
            ?? throw new ArgumentException($"The {_chosen.GetValueOrDefault("space")} space needs the setting '{name}'.");
        T value = parse(text);
        _chosen[name] = format(value);
        return value;
    }

    /// <summary>
    /// Reads a setting that is off by default, and is then not recorded. <paramref name="parse"/> gives null for off.
    /// </summary>
    public T? Optional<T>(string name, Func<string, T?> parse, Func<T, string> format)
    {
        if (IsGiven(name) && parse(_given[name] ?? "") is T value)
        {
            _chosen[name] = format(value);
            return value;
        }

        _given.Remove(name);
        return default;
    }

    public bool OptionalFlag(string name) => Optional(
        name,
        text => bool.TryParse(text, out bool isOn) ? (isOn ? "true" : null) : throw Invalid(name, text, "one of false, true"),
        word => word) is not null;

    public double Number(string name, double? fallback = null) => Choose(
        name,
        fallback is double value ? Format(value) : null,
        text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double parsed) ? parsed + 0.0 : throw Invalid(name, text, "a number"),
        Format);

    public long Integer(string name, long least, long most, long? fallback = null) => Choose(
        name,
        fallback is long value ? Format(value) : null,
        text => long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long parsed) && parsed >= least && parsed <= most
            ? parsed
            : throw Invalid(name, text, $"a whole number from {Format(least)} to {Format(most)}"),
        Format);

    /// <summary>Reads one of a few words, in any letter case. The first is the default.</summary>
    public string OneOf(string name, params string[] words) => Choose(
        name,
        words[0],
        text => Array.Find(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) ?? throw Invalid(name, text, $"one of {string.Join(", ", words)}"),
        word => word);

    public bool Flag(string name, bool fallback) => (fallback ? OneOf(name, "true", "false") : OneOf(name, "false", "true")) == "true";

    public ulong Seed() => (ulong)Integer("seed", long.MinValue, long.MaxValue, 0);

    /// <summary>For a space whose rules of folding or scoring have changed: which of them apply.</summary>
    public int Revision() => (int)Integer(RevisionName, 1, NewestRevision, NewestRevision);

    /// <summary>
    /// These settings at a stored index's revision, if they name none themselves and would differ from it; else null.
    /// </summary>
    public SpaceSettings? AtRevisionOf(SpaceSettings stored) =>
        !_given.ContainsKey(RevisionName) && Differences(stored).Any(setting => setting.Name == RevisionName)
            ? new SpaceSettings(_given.Append(new(RevisionName, stored._chosen[RevisionName])))
            : null;

    public SpaceSettings WithModel(string model) =>
        new(_given.Where(setting => !setting.Key.Equals(ModelName, StringComparison.OrdinalIgnoreCase))
            .Append(new(ModelName, model)));

    public double Recall()
    {
        double recall = Number("recall", DefaultRecall);
        return recall is > 0 and < 1 ? recall : throw Invalid("recall", Format(recall), "above 0 and below 1");
    }

    /// <summary>Bands and rows given by hand, or null when they are to be derived from <see cref="Recall"/>.</summary>
    public (int Bands, int Rows)? BandsByHand()
    {
        if (IsGiven("bands") != IsGiven("rows"))
        {
            throw new ArgumentException("Give both bands and rows, or neither.");
        }

        if (!IsGiven("bands"))
        {
            return null;
        }

        if (IsGiven("recall"))
        {
            throw new ArgumentException("Give either a recall or bands and rows: each follows from the other.");
        }

        (long bands, long rows) = (Integer("bands", 1, Limits.Bands), Integer("rows", 1, Limits.Hashes));
        return bands * rows <= Limits.Hashes
            ? ((int)bands, (int)rows)
            : throw new ArgumentException($"{bands} bands of {rows} rows need {bands * rows} hashes, more than the limit of {Limits.Hashes}.");
    }

    /// <summary>For a space whose scores cannot be estimated: refuses the mode without content.</summary>
    public void RequireContent()
    {
        if (!Flag("content", true))
        {
            throw new ArgumentException($"The {_chosen["space"]} space must store its items: only text, set, bag and cosine can go without content.");
        }
    }

    /// <summary>The stored value when the index has one, so that a better tuner breaks no index; else the computed one.</summary>
    public T Derive<T>(string name, Func<T> compute)
        where T : IFormattable, IParsable<T>
    {
        if (!_derived.TryGetValue(name, out string? text))
        {
            _derived[name] = text = Format(compute());
        }

        return T.Parse(text, CultureInfo.InvariantCulture);
    }

    /// <summary>Called once the scheme has read its settings: a misspelt name must not pass for a default.</summary>
    public void ThrowIfAnyUnread()
    {
        // A space whose rules never changed takes any revision since its first, and stores none.
        if (IsGiven(RevisionName) && !_chosen.ContainsKey(RevisionName))
        {
            Integer(RevisionName, FirstFormat.HasSpace(_chosen["space"]) ? 1 : NewestRevision, NewestRevision);
            _chosen.Remove(RevisionName);
            _given.Remove(RevisionName);
        }

        foreach (string name in _given.Keys)
        {
            if (!_chosen.ContainsKey(name.ToLowerInvariant()))
            {
                throw new ArgumentException($"The {_chosen["space"]} space has no setting '{name}'. It has: {string.Join(", ", _known)}.");
            }
        }
    }

    /// <summary>Each chosen setting that differs from <paramref name="other"/>'s, with both values.</summary>
    public IEnumerable<(string Name, string Mine, string Theirs)> Differences(SpaceSettings other) =>
        from name in _chosen["space"] == other._chosen["space"] ? _chosen.Keys.Union(other._chosen.Keys) : ["space"]
        let mine = _chosen.GetValueOrDefault(name, "not set")
        let theirs = other._chosen.GetValueOrDefault(name, "not set")
        where mine != theirs && name != ModelName
        select (name, Brief(mine), Brief(theirs));

    /// <summary>Whether a value turns an <see cref="Optional"/> setting off.</summary>
    public static bool IsNone(string text) => text.Trim().Equals("none", StringComparison.OrdinalIgnoreCase);

    public static ArgumentException Invalid(string name, string value, string expected) =>
        new ArgumentOutOfRangeException(null, $"The {name} must be {expected}, not '{value}'.");

    /// <summary>A value for a message, in one line.</summary>
    public static string Brief(string value) =>
        value.Split('\n') is [var first, _, ..] lines ? $"'{first}' and {lines.Length - 1} more" : value;
}
