using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;

namespace LshIndex.Tool.Items;

/// <summary>Records: the columns or properties that the space's fields name.</summary>
/// <param name="fields">The <c>fields</c> setting; null to take the fields from the first record.</param>
internal sealed class RecordCodec(string? fields) : ItemCodec
{
    private readonly HashSet<string> _seen = [];

    public string[]? Fields { get; private set; } = fields is null ? null : ParseNames(fields);

    public override bool CanBeEmpty => false;

    /// <summary>The fields that no record has had so far, if any was read. In JSON, that is the only sign of a misspelt name.</summary>
    public IEnumerable<string> UnseenFields => _seen.Count == 0 ? [] : Fields!.Except(_seen);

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
        Fields = chosen.Length > 0 ? chosen : throw new BadFileException("There is no field to compare.");
        note($"Comparing the fields {Wording.List(Fields)}. Choose and weigh them with --fields.");
    }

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
            int field = Names.IndexOf(Fields, JsonValues.GetString(ref reader));
            reader.Read();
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
        [new("fields", string.Join(',', Fields!.Select(name => new RecordField(name))))];

    private static IEnumerable<KeyValuePair<string, string?>> Filled(object item) =>
        ((IReadOnlyDictionary<string, string?>)item).Where(field => field.Value is not null);

    /// <summary>The names in <c>NAME[:WEIGHT[:KIND]],...</c>, where a backslash escapes the next character.</summary>
    private static string[] ParseNames(string setting)
    {
        List<StringBuilder> names = [new()];
        bool isInName = true;
        for (int i = 0; i < setting.Length; i++)
        {
            if (setting[i] == ',')
            {
                names.Add(new StringBuilder());
                isInName = true;
            }
            else if (isInName = isInName && setting[i] != ':')
            {
                names[^1].Append(setting[i] == '\\' && i + 1 < setting.Length ? setting[++i] : setting[i]);
            }
        }

        return [.. names.Select(name => name.ToString().Trim())];
    }
}
