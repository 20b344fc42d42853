using System.Globalization;
using System.Text;
using System.Text.Json;

namespace LshIndex.Tool.Items;

/// <summary>Reads and writes JSON strings and numbers exactly, lone surrogates included, which System.Text.Json refuses or replaces.</summary>
internal static class JsonValues
{
    // The reader has checked every escape.
    public static string GetString(ref Utf8JsonReader reader) =>
        reader.ValueIsEscaped ? JsonText.Decode(reader.ValueSpan, out _)! : Encoding.UTF8.GetString(reader.ValueSpan);

    /// <summary>A string, or a number or truth value as it was written; null for null.</summary>
    public static string? GetScalar(ref Utf8JsonReader reader, string subject) => reader.TokenType switch
    {
        JsonTokenType.Null => null,
        JsonTokenType.StartArray or JsonTokenType.StartObject => throw Mismatch(ref reader, subject, "a string or a number"),
        _ => GetString(ref reader),
    };

    /// <summary>A number, or a string that holds one.</summary>
    public static double GetNumber(ref Utf8JsonReader reader, string subject) => reader.TokenType switch
    {
        JsonTokenType.Number when reader.TryGetDouble(out double value) => value,
        JsonTokenType.Number or JsonTokenType.String => Numbers.Parse(GetString(ref reader)),
        _ => throw Mismatch(ref reader, subject, "a number"),
    };

    /// <summary>The names in the object that a copy of a reader stands at.</summary>
    public static List<string> PropertyNames(Utf8JsonReader reader)
    {
        const int Most = 1000;
        List<string> names = [];
        while (names.Count < Most && reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            names.Add(GetString(ref reader));
            reader.Skip();
        }

        return names;
    }

    public static BadRecordException Mismatch(ref Utf8JsonReader reader, string subject, string expected, string advice = "")
    {
        string found = reader.TokenType switch
        {
            JsonTokenType.StartArray => "an array",
            JsonTokenType.StartObject => "an object",
            JsonTokenType.String => "a string",
            JsonTokenType.Number => "a number",
            _ => reader.TokenType.ToString().ToLowerInvariant(),
        };
        return new BadRecordException($"{subject} is {found}, where {expected} is needed.{advice}");
    }

    /// <summary>Appends a quoted string. Every control character is escaped, so the output is safe on a terminal.</summary>
    public static StringBuilder AppendJson(this StringBuilder json, string text)
    {
        json.Append('"');
        int copied = 0;
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i];
            if (char.IsSurrogate(c) && char.IsSurrogatePair(text, i))
            {
                i++;
            }
            else if (c is '"' or '\\' or '\u2028' or '\u2029' || char.IsControl(c) || char.IsSurrogate(c))
            {
                json.Append(text, copied, i - copied).Append(c switch
                {
                    '"' => "\\\"",
                    '\\' => @"\\",
                    '\n' => @"\n",
                    '\r' => @"\r",
                    '\t' => @"\t",
                    _ => $"\\u{(int)c:x4}",
                });
                copied = i + 1;
            }
        }

        return json.Append(text, copied, text.Length - copied).Append('"');
    }

    /// <summary>Appends the shortest digits that read back as the same number; null if it is not finite.</summary>
    public static StringBuilder AppendJson(this StringBuilder json, double number) =>
        double.IsFinite(number) ? json.Append(CultureInfo.InvariantCulture, $"{number}") : json.Append("null");

    public static StringBuilder AppendJoined<T>(this StringBuilder json, string brackets, IEnumerable<T> values, Action<StringBuilder, T> append)
    {
        json.Append(brackets[0]);
        int start = json.Length;
        foreach (T value in values)
        {
            append(json.Length > start ? json.Append(',') : json, value);
        }

        return json.Append(brackets[1]);
    }
}
