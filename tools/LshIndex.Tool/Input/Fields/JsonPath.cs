using System.Globalization;
using System.Text.Json;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Fields;

/// <summary>
/// Finds values by a path such as <c>data.body</c>. A step into an array takes the element of that number, from 0, or else goes
/// into every element. At each step, a name that exists as typed wins over its reading as a path.
/// </summary>
internal static class JsonPath
{
    public static JsonReaderOptions Options => new() { MaxDepth = 64, AllowTrailingCommas = true };

    /// <summary>The names and paths in a list such as <c>title,data.body</c>.</summary>
    public static string[] Split(string list) =>
        list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>
    /// What is left of a path after a name that it starts with: nothing if it is that name, null if it does not.
    /// </summary>
    public static string? After(string name, string path)
    {
        name = name.Trim();
        return !path.StartsWith(name, StringComparison.OrdinalIgnoreCase) ? null
            : path.Length == name.Length ? ""
            : path[name.Length] == '.' && path.Length > name.Length + 1 ? path[(name.Length + 1)..]
            : null;
    }

    /// <summary>The value at a path, or an array of the values if there are several. Null if there is none.</summary>
    public static byte[]? Find(ReadOnlySpan<byte> json, string path)
    {
        List<byte[]> found = [];
        Find(json, path, found);
        return found.Count == 0 ? null : found.Count == 1 ? found[0] : ArrayOf(found);
    }

    public static byte[] ArrayOf(IEnumerable<byte[]> values)
    {
        List<byte> array = [(byte)'['];
        foreach (byte[] value in values)
        {
            array.AddRange(array.Count > 1 ? ","u8 : []);
            array.AddRange(value);
        }

        return [.. array, (byte)']'];
    }

    /// <summary>A reader that stands at the start of a value.</summary>
    public static Utf8JsonReader Open(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json, Options);
        reader.Read();
        return reader;
    }

    private static void Find(ReadOnlySpan<byte> json, string path, List<byte[]> found)
    {
        Utf8JsonReader reader = Open(json);
        if (path == "" || reader.TokenType == JsonTokenType.Null)
        {
            found.Add(json.ToArray());
        }
        else if (reader.TokenType == JsonTokenType.StartArray)
        {
            string step = path.Split('.', 2)[0];
            bool isNumber = int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out int wanted);
            int count = 0;
            for (; reader.Read() && reader.TokenType != JsonTokenType.EndArray; count++)
            {
                Range element = Skip(ref reader);
                if (!isNumber || count == wanted)
                {
                    Find(json[element], isNumber ? After(step, path) ?? "" : path, found);
                }
            }

            found.AddRange(count == 0 ? ["[]"u8.ToArray()] : []);
        }
        else if (reader.TokenType == JsonTokenType.StartObject && BestProperty(ref reader, path) is var (value, rest))
        {
            Find(json[value], rest, found);
        }
    }

    // The longest name, and of two such the one in the same letter case.
    private static (Range Value, string Remainder)? BestProperty(ref Utf8JsonReader reader, string path)
    {
        ((Range, string)? best, int bestFit) = (null, -1);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = JsonValues.GetString(ref reader);
            reader.Read();
            Range value = Skip(ref reader);
            int fit = (2 * name.Trim().Length) + (path.StartsWith(name, StringComparison.Ordinal) ? 1 : 0);
            if (fit > bestFit && After(name, path) is { } rest)
            {
                (best, bestFit) = ((value, rest), fit);
            }
        }

        return best;
    }

    private static Range Skip(ref Utf8JsonReader reader)
    {
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return start..(int)reader.BytesConsumed;
    }
}
