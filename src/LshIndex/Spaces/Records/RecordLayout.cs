using System.Globalization;
using System.Text;
using LshIndex.Hashing;
using LshIndex.Spaces.Sets;

namespace LshIndex.Spaces.Records;

/// <summary>
/// The fields of a space, and its records as content: for each field in order a varint, which is 0 for an absent field, 1 for a null,
/// and else 2 more than the length of the WTF-8 that follows.
/// </summary>
internal sealed class RecordLayout
{
    private const int MostFields = 1024;
    private const double HeaviestWeight = 1e12;
    private const int Absent = 0, Null = 1, Present = 2;

    private readonly Dictionary<string, int> _numbers = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads the setting: <c>NAME[:WEIGHT[:KIND]],...</c>, in which a backslash escapes the next character.</summary>
    public RecordLayout(string setting)
    {
        Fields = [.. Split(setting).Select(ParseField)];
        if (Fields.Length > MostFields)
        {
            throw new ArgumentException($"A record can have at most {MostFields} fields, not {Fields.Length}.");
        }

        foreach (RecordField field in Fields)
        {
            if (!_numbers.TryAdd(field.Name, _numbers.Count))
            {
                throw new ArgumentException($"The field '{field.Name}' is named twice. Letter case does not tell fields apart.");
            }
        }
    }

    public RecordField[] Fields { get; }

    /// <summary>The setting for fields without weights or kinds.</summary>
    public static string FormatNames(IEnumerable<string> names) => string.Join(',', names.Select(RecordField.Escape));

    /// <summary>The value at <paramref name="position"/>, empty if there is none, and moves to the next field's.</summary>
    public static ReadOnlySpan<byte> ReadValue(ReadOnlySpan<byte> content, scoped ref int position)
    {
        int length = Math.Max(0, (int)Varint.Read(content, ref position) - Present);
        position += length;
        return content.Slice(position - length, length);
    }

    /// <summary>Replaces <paramref name="content"/>, using <paramref name="scratch"/>, which has an entry for each field.</summary>
    public void Encode(IReadOnlyDictionary<string, string?> record, Span<(bool IsGiven, string? Value)> scratch, Buffer<byte> content)
    {
        scratch.Clear();
        foreach ((string name, string? value) in record)
        {
            if (name is null || !_numbers.TryGetValue(name.Trim(), out int number))
            {
                throw new InvalidItemException($"has the unknown field '{name}' (the fields are {string.Join(", ", Fields.Select(field => field.Name))})");
            }

            scratch[number] = scratch[number].IsGiven ? throw new InvalidItemException($"has the field '{Fields[number].Name}' twice") : (true, value);
        }

        content.Clear();
        foreach ((bool isGiven, string? value) in scratch)
        {
            long length = Wtf8.ByteCount(value);
            Varint.Write((ulong)(!isGiven ? Absent : value is null ? Null : Present + length), content);
            InvalidItemException.ThrowIfTooLong(content.Count + length);
            Wtf8.Encode(value, content);
        }

        scratch.Clear();
    }

    public Dictionary<string, string?> Decode(ReadOnlySpan<byte> content)
    {
        Dictionary<string, string?> record = new(StringComparer.OrdinalIgnoreCase);
        int position = 0;
        foreach (RecordField field in Fields)
        {
            byte tag = content[position];
            ReadOnlySpan<byte> value = ReadValue(content, ref position);
            if (tag != Absent)
            {
                record[field.Name] = tag == Null ? null : Wtf8.Decode(value);
            }
        }

        return record;
    }

    public override string ToString() => string.Join(',', Fields.AsEnumerable());

    private static IEnumerable<List<string>> Split(string setting)
    {
        List<string> parts = [];
        var part = new StringBuilder();
        for (int i = 0; i <= setting.Length; i++)
        {
            char next = i < setting.Length ? setting[i] : ',';
            if (next is not (':' or ','))
            {
                part.Append(next == '\\' && i + 1 < setting.Length ? setting[++i] : next);
                continue;
            }

            parts.Add(part.ToString().Trim());
            part.Clear();
            if (next == ',')
            {
                yield return parts;
                parts = [];
            }
        }
    }

    private static RecordField ParseField(List<string> parts)
    {
        string name = parts[0];
        if (name.Length == 0 || parts.Count > 3)
        {
            throw new ArgumentException($"The fields must be one or more of NAME[:WEIGHT[:KIND]], with commas between them, not '{string.Join(':', parts)}'.");
        }

        // Settings are stored as UTF-8.
        if (Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(name)) != name)
        {
            throw new ArgumentException($"The field name '{name}' holds a lone surrogate.");
        }

        double weight = 1;
        if (parts is [_, { Length: > 0 } digits, ..]
            && !(double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out weight) && weight is > 0 and <= HeaviestWeight))
        {
            throw SpaceSettings.Invalid($"weight of the field '{name}'", digits, "a number above 0 and at most 1e12");
        }

        return new RecordField(name, weight, (parts.Count < 3 ? "" : parts[2].ToLowerInvariant()) switch
        {
            "" or "text" => FieldKind.Text,
            "exact" => FieldKind.Exact,
            "digits" => FieldKind.Digits,
            _ => throw SpaceSettings.Invalid($"kind of the field '{name}'", parts[2], "text, exact or digits"),
        });
    }
}
