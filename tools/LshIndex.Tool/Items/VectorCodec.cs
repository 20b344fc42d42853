using System.Globalization;
using System.Text;
using System.Text.Json;

namespace LshIndex.Tool.Items;

/// <summary>Vectors: an array of numbers, or a text that lists them.</summary>
internal sealed class VectorCodec : ItemCodec
{
    public const int MostDimensions = 16_384;

    public override bool CanBeEmpty => false;

    public override object FromText(string text) => Numbers.Split(text) is { Length: <= MostDimensions } numbers
        ? NotEmpty(Array.ConvertAll(numbers, number => (float)Numbers.Parse(number)))
        : throw TooLong();

    public override object FromJson(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartArray => ReadArray(ref reader),
        JsonTokenType.String => FromText(JsonValues.GetString(ref reader)),
        _ => throw JsonValues.Mismatch(ref reader, "The item", "an array of numbers"),
    };

    public override object FromNumbers(float[] numbers) => numbers;

    public override void AppendJson(StringBuilder json, object item) =>
        json.AppendJoined("[]", (float[])item, (list, number) => list.Append(CultureInfo.InvariantCulture, $"{number}"));

    public override IEnumerable<KeyValuePair<string, string>> SettingsImpliedBy(object item) =>
        [new("dimensions", ((float[])item).Length.ToString(CultureInfo.InvariantCulture))];

    private static float[] ReadArray(ref Utf8JsonReader reader)
    {
        List<float> numbers = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            numbers.Add(numbers.Count == MostDimensions ? throw TooLong()
                : reader.TokenType == JsonTokenType.Number && reader.TryGetSingle(out float number) ? number
                : (float)JsonValues.GetNumber(ref reader, "A component"));
        }

        return NotEmpty([.. numbers]);
    }

    private static float[] NotEmpty(float[] vector) => vector.Length > 0 ? vector : throw new BadRecordException("The vector is empty.");

    private static BadRecordException TooLong() => new($"The vector is over the limit of {MostDimensions:N0} dimensions.");
}

/// <summary>Bit codes: hex digits, or a row of bytes.</summary>
internal sealed class BitsCodec : ItemCodec
{
    public override bool CanBeEmpty => false;

    public override object FromText(string text)
    {
        string digits = text.Trim() is ['0', 'x' or 'X', .. var rest] ? rest : text.Trim();
        return digits.Length > 0 && digits.Length % 2 == 0 && digits.All(char.IsAsciiHexDigit)
            ? Convert.FromHexString(digits)
            : throw new BadRecordException($"{Wording.Quote(text)} is not a code in hex digits, two for each byte.");
    }

    public override object FromJson(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.String => FromText(JsonValues.GetString(ref reader)),
        _ => throw JsonValues.Mismatch(ref reader, "The item", "a string of hex digits"),
    };

    public override object FromNumbers(float[] numbers) => Array.ConvertAll(numbers, number => number is >= 0 and <= 255 && float.IsInteger(number)
        ? (byte)number
        : throw new BadRecordException($"A bit code is made of bytes, and {number} is not one."));

    public override void AppendJson(StringBuilder json, object item) => json.AppendJson(Describe(item));

    public override string Describe(object item) => Convert.ToHexStringLower((byte[])item);

    public override IEnumerable<KeyValuePair<string, string>> SettingsImpliedBy(object item) =>
        [new("dimensions", (((byte[])item).Length * 8).ToString(CultureInfo.InvariantCulture))];
}
