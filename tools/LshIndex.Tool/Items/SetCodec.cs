using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace LshIndex.Tool.Items;

/// <summary>Sets: an array of strings or numbers, or a text of elements.</summary>
internal sealed class SetCodec<TElement>(Func<string, TElement> parse) : ItemCodec
    where TElement : notnull
{
    public override object FromText(string text) => FromJsonText(text) ?? Elements.Split(text).ConvertAll(element => parse(element));

    public override object FromJson(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartArray => Elements.ReadArray(ref reader).ConvertAll(element => parse(element)),
        JsonTokenType.String => FromText(JsonValues.GetString(ref reader)),
        _ => throw JsonValues.Mismatch(ref reader, "The item", "an array of strings or numbers"),
    };

    public override void AppendJson(StringBuilder json, object item)
    {
        string[] elements = [.. ((IReadOnlyCollection<TElement>)item).Select(Elements.Format)];
        bool areNumbers = Array.TrueForAll(elements, Elements.IsNumber);
        json.AppendJoined("[]", elements, (list, element) => _ = areNumbers ? list.Append(element) : list.AppendJson(element));
    }

    public override string Describe(object item) => string.Join(", ", ((IReadOnlyCollection<TElement>)item).Select(Elements.Format));
}

/// <summary>Bags: an object of weights, or anything that makes a set, in which repeats count.</summary>
internal sealed class BagCodec<TElement>(Func<string, TElement> parse) : ItemCodec
    where TElement : notnull
{
    public override object FromText(string text) => FromJsonText(text) ?? Tally(Elements.Split(text));

    public override object FromJson(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartObject => ReadWeights(ref reader),
        JsonTokenType.StartArray => Tally(Elements.ReadArray(ref reader)),
        JsonTokenType.String => FromText(JsonValues.GetString(ref reader)),
        _ => throw JsonValues.Mismatch(ref reader, "The item", "an object of weights or an array"),
    };

    public override void AppendJson(StringBuilder json, object item) => json.AppendJoined(
        "{}", (IReadOnlyDictionary<TElement, double>)item, (list, entry) => list.AppendJson(Elements.Format(entry.Key)).Append(':').AppendJson(entry.Value));

    public override string Describe(object item) =>
        string.Join(", ", ((IReadOnlyDictionary<TElement, double>)item).Select(entry => FormattableString.Invariant($"{entry.Key}: {entry.Value}")));

    private Dictionary<TElement, double> Tally(List<string> elements)
    {
        Dictionary<TElement, double> counts = [];
        foreach (TElement element in elements.Select(parse))
        {
            counts[element] = counts.GetValueOrDefault(element) + 1;
        }

        return counts;
    }

    private Dictionary<TElement, double> ReadWeights(ref Utf8JsonReader reader)
    {
        Dictionary<TElement, double> weights = [];
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string element = JsonValues.GetString(ref reader);
            reader.Read();
            if (!weights.TryAdd(parse(element), JsonValues.GetNumber(ref reader, "A weight")))
            {
                throw new BadRecordException($"The element {Wording.Quote(element)} has two weights.");
            }

            Elements.CheckCount(weights.Count);
        }

        return weights;
    }
}

/// <summary>
/// The elements of sets and bags as text. A JSON number becomes its plainest digits, so that 1, 1.0 and "1" are one element
/// while "01" is another.
/// </summary>
internal static class Elements
{
    // Each element takes tens of bytes in memory, however few it took in the file.
    private const int Most = 8 << 20;

    private static readonly char[] Separators = [' ', '\t', '\r', '\n', '\u00A0', ',', ';'];

    public static List<string> Split(string text)
    {
        text = text.Trim() is ['[' or '{', .. var inner, ']' or '}'] ? inner : text;
        List<string> elements = [];
        foreach (Range range in text.AsSpan().SplitAny(Separators))
        {
            if (text[range] is not "" and var element)
            {
                elements.Add(element);
                CheckCount(elements.Count);
            }
        }

        return elements;
    }

    public static List<string> ReadArray(ref Utf8JsonReader reader)
    {
        List<string> elements = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            elements.Add(reader.TokenType switch
            {
                JsonTokenType.String => JsonValues.GetString(ref reader),
                JsonTokenType.Number => Plainest(JsonValues.GetString(ref reader)),
                _ => throw JsonValues.Mismatch(ref reader, "An element", "a string or a number"),
            });
            CheckCount(elements.Count);
        }

        return elements;
    }

    public static void CheckCount(int count)
    {
        if (count > Most)
        {
            throw new BadRecordException($"The item is over the limit of {Most:N0} elements.");
        }
    }

    public static T ParseInteger<T>(string element)
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        T.TryParse(element, NumberStyles.Integer, CultureInfo.InvariantCulture, out T? value)
            ? value
            : throw new BadRecordException($"The index holds whole numbers from {T.MinValue} to {T.MaxValue}, and {Wording.Quote(element)} is not one.");

    public static string Format<T>(T element)
        where T : notnull => Convert.ToString(element, CultureInfo.InvariantCulture)!;

    /// <summary>Whether the element, written as a JSON number, reads back as itself.</summary>
    public static bool IsNumber(string element) =>
        Int128.TryParse(element, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out Int128 whole)
            ? Format(whole) == element
            : double.TryParse(element, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) && double.IsFinite(real) && Format(real) == element;

    // Whole numbers stay as written, because a double would merge long ones.
    private static string Plainest(string number) =>
        number.AsSpan().ContainsAny(".eE") && double.Parse(number, CultureInfo.InvariantCulture) is var real && double.IsFinite(real) ? Format(real + 0.0) : number;
}
