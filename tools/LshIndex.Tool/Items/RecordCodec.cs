using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;

namespace LshIndex.Tool.Items;

/// <summary>What records are read for, which decides the fields that are taken when the user names none.</summary>
internal enum RecordUse
{
    Weighted,
    Learned,
    Linked,
}

/// <summary>Records: the columns or properties that the space's fields name.</summary>
/// <param name="fields">The <c>fields</c> setting; null to take the fields from the first record.</param>
/// <param name="use">What they are for.</param>
internal sealed class RecordCodec(string? fields, RecordUse use) : ItemCodec
{
    private const int MostFields = 1024, MostLateFields = 12;

    private readonly HashSet<string> _seen = [];
    private readonly HashSet<string> _unwanted = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> _late = [];
    private readonly bool _choosesFields = fields is null;

    public string[]? Fields { get; private set; } = fields is null ? null : [.. Split(fields).Select(entry => entry.Name)];

    /// <summary>Whether a JSON property that no earlier record had becomes a field.</summary>
    public bool TakesNewFields { get; set; } = fields is null && use != RecordUse.Weighted;

    /// <summary>The first few properties that came too late to become fields, or late and only with lists or objects.</summary>
    public IReadOnlyList<string> LateFields => [.. _late.Where(name => Names.IndexOf(Fields!, name) < 0)];

    public override bool CanBeEmpty => false;

    /// <summary>The fields that no record has had so far, if any was read. In JSON, that is the only sign of a misspelt name.</summary>
    public IEnumerable<string> UnseenFields => _seen.Count == 0 ? [] : Fields!.Except(_seen);

    /// <summary>Whether a <c>fields</c> setting gives any field a weight or a kind.</summary>
    public static bool HasWeights(string setting) => Split(setting).Exists(entry => entry.HasMore);

    /// <summary>A list with commas, in which a backslash escapes the next character.</summary>
    public static string[] SplitList(string list) => [.. Split(list, nameEnd: ',').Select(entry => entry.Name)];

    /// <summary>Takes every name but the excluded ones and a leading id, which says nothing about what a record describes.</summary>
    [MemberNotNull(nameof(Fields))]
    public void ChooseFields(IReadOnlyList<string> names, string?[] excluded, Action<string> note)
    {
        string[] chosen =
        [
            .. names.Select(name => name.Trim())
                .Where((name, i) => name != "" && !(i == 0 && Names.LooksLikeId(name)) && !excluded.Any(other => other is not null && Names.AreSame(name, other)))
                .Distinct(StringComparer.OrdinalIgnoreCase),
        ];
        bool keepsAll = use == RecordUse.Weighted || Array.TrueForAll(chosen, Names.IsBookkeeping);
        string[] bookkeeping = keepsAll ? [] : Array.FindAll(chosen, Names.IsBookkeeping);
        Fields = chosen.Length > 0
            ? [.. chosen.Except(bookkeeping)]
            : throw new BadFileException("There is no field to compare.");
        _unwanted.UnionWith(names.Concat(excluded.OfType<string>()).Select(name => name.Trim()).Append(""));
        if (use != RecordUse.Linked)
        {
            string leftOut = bookkeeping is [] ? "" : $", but not {Wording.List(bookkeeping)}";
            note($"Comparing the fields {Wording.List(Fields)}{leftOut}. Choose and weigh them with --fields.");
        }
    }

    public string FormatFields() => string.Join(',', Fields!.Select(name => new RecordField(name)));

    /// <summary>From a value for each of <see cref="Fields"/>.</summary>
    public object FromValues(string?[] values)
    {
        _seen.UnionWith(_seen.Count < values.Length ? Fields! : []);
        return Fields!.Zip(values).Where(field => !string.IsNullOrEmpty(field.Second)).ToDictionary(field => field.First, field => field.Second);
    }

    public override object FromText(string text) =>
        FromJsonText(text) ?? throw new BadRecordException("A record needs named fields: a row of a table, or a JSON object.");

    public override object FromJson(ref Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw JsonValues.Mismatch(ref reader, "The record", "an object");
        }

        if (Fields is null)
        {
            ChooseFields(JsonValues.PropertyNames(reader), ["id"], _ => { });
        }

        Utf8JsonReader start = reader;
        Dictionary<string, string?> record = [];
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = JsonValues.GetString(ref reader);
            int field = Names.IndexOf(Fields, name);
            reader.Read();
            if (field < 0 && _choosesFields)
            {
                field = Meet(name.Trim(), isNested: reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray);
            }

            if (field >= 0)
            {
                record[Fields[field]] = JsonValues.GetScalar(ref reader, $"The field '{Fields[field]}'");
                _seen.Add(Fields[field]);
            }

            reader.Skip();
        }

        return record.Count > 0 || JsonValues.PropertyNames(start) is not { Count: > 0 } names || names.TrueForAll(name => Names.AreSame(name, "id"))
            ? record
            : throw new BadRecordException($"The record has none of the fields {Wording.List(Fields)}. It has {Wording.List(names)}.");
    }

    public override void AppendJson(StringBuilder json, object item) =>
        json.AppendJoined("{}", Filled(item), (list, field) => list.AppendJson(field.Key).Append(':').AppendJson(field.Value!));

    public override string Describe(object item) => string.Join(" | ", Filled(item).Select(field => field.Value));

    public override IEnumerable<KeyValuePair<string, string>> SettingsImpliedBy(object item) =>
        [new("fields", FormatFields())];

    private static IEnumerable<KeyValuePair<string, string?>> Filled(object item) =>
        ((IReadOnlyDictionary<string, string?>)item).Where(field => field.Value is not null);

    /// <summary>The entries of <c>NAME[:WEIGHT[:KIND]],...</c>, where a backslash escapes the next character.</summary>
    private static List<(string Name, bool HasMore)> Split(string setting, char nameEnd = ':')
    {
        List<(string, bool)> entries = [];
        (StringBuilder name, bool hasMore) = (new(), false);
        for (int i = 0; i <= setting.Length; i++)
        {
            if (i == setting.Length || setting[i] == ',')
            {
                entries.Add((name.ToString().Trim(), hasMore));
                (name.Length, hasMore) = (0, false);
            }
            else if (!(hasMore = hasMore || setting[i] == nameEnd))
            {
                name.Append(setting[i] == '\\' && i + 1 < setting.Length ? setting[++i] : setting[i]);
            }
        }

        return entries;
    }

    /// <summary>Takes note of a property that is no field. Returns its number if it becomes one, else -1.</summary>
    private int Meet(string name, bool isNested)
    {
        if (_unwanted.Contains(name) || Names.IsBookkeeping(name))
        {
            return -1;
        }

        if (TakesNewFields && !isNested && Fields!.Length < MostFields)
        {
            Fields = [.. Fields, name];
            return Fields.Length - 1;
        }

        if (_late.Count < MostLateFields && !_late.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            _late.Add(name);
        }

        return -1;
    }
}
