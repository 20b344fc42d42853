using LshIndex.Tool.Flags;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Dedup;

/// <summary>How one run of <c>dedup</c> groups its records: which may match, and which copy stays.</summary>
internal sealed class Grouping
{
    private readonly List<ExtraField> _fields = [];
    private readonly ExtraField? _within;
    private readonly Preference? _preference;
    private readonly FieldRanking? _ranking;

    // Each value of the --within field has a number, which is its scope in the temporary index.
    private readonly Dictionary<string, int> _scopes = [];

    public Grouping(ClusterKind kind, string? within, KeepChoice choice, string? validated)
    {
        (Kind, _preference) = (kind, choice.Fixed);
        _within = Want(within, "--within");
        _ranking = Want(choice.Field, "--prefer") is { } ranked ? new FieldRanking(ranked, choice.PrefersHighest) : null;
        Validated = Want(validated, "--validate");
        Keys = new RecordKeys(hasScopes: _within is not null);
    }

    public ClusterKind Kind { get; }

    public RecordKeys Keys { get; }

    public ExtraField? Validated { get; }

    public ExtraField[] Fields => [.. _fields];

    /// <summary>Whether each record can be decided on as it is read.</summary>
    public bool GoesInInputOrder => Kind == ClusterKind.Greedy && _preference == Preference.First;

    /// <summary>
    /// Adds what the temporary index needs to the settings that the user gave, and takes what is for the ranking.
    /// </summary>
    public void Adapt(Dictionary<string, string> settings)
    {
        if (_preference == Preference.Longest && settings.GetValueOrDefault("content") == "false")
        {
            throw new UsageException("--prefer longest needs the items: leave out --no-content.");
        }

        if (_ranking is not null && settings.TryGetValue("missing", out string? missing))
        {
            _ranking.Missing = missing.Split(',');
            if (ItemCodec.For(settings) is not RecordCodec)
            {
                settings.Remove("missing");
            }
        }

        if (_within is not null)
        {
            settings["scope-separator"] = RecordKeys.ScopeSeparator;
        }
    }

    public string? Refusal(InputRecord record) => _within is not null && _within.ValueIn(record) is null
        ? $"The record has no value in the field '{_within.Name}' for {_within.Flag}."
        : _ranking?.Refusal(record);

    /// <summary>Takes each record in order, and returns it under its key among the <see cref="Keys"/>.</summary>
    public InputRecord Admit(InputRecord record, long ordinal)
    {
        _ranking?.Add(record);
        int? scope = _within?.ValueIn(record) is { } value ? ScopeOf(value) : null;
        return record with { Key = Keys.Create(record.Key, ordinal, scope) };
    }

    /// <summary>Once all records are admitted.</summary>
    public void Finish() => _ranking?.ThrowIfNeverFilled();

    public Preference ToPreference() => _preference ?? _ranking!.ToPreference();

    private int ScopeOf(string value) => _scopes.TryAdd(value, _scopes.Count) ? _scopes.Count - 1 : _scopes[value];

    private ExtraField? Want(string? name, string flag)
    {
        if (name is null)
        {
            return null;
        }

        _fields.Add(new ExtraField(name.Trim(), flag, _fields.Count));
        return _fields[^1];
    }
}
