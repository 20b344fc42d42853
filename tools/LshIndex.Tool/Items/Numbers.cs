using System.Globalization;

namespace LshIndex.Tool.Items;

/// <summary>Reads numbers written with a decimal point or a decimal comma.</summary>
internal static class Numbers
{
    private static readonly NumberFormatInfo DecimalComma = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." };

    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        text = text.Contains('\u2212') ? text.ToString().Replace('\u2212', '-') : text;
        return double.TryParse(text.Trim(), NumberStyles.Float, text.Contains(',') ? DecimalComma : NumberFormatInfo.InvariantInfo, out value);
    }

    public static double Parse(ReadOnlySpan<char> text) => TryParse(text, out double value)
        ? value
        : throw new BadRecordException(text.IsWhiteSpace() ? "A number is missing." : $"{Wording.Quote(text.ToString())} is not a number.");

    public static bool IsNumber(string text) => TryParse(text, out double value) && double.IsFinite(value);

    /// <summary>Whether a cell is meant as one number, even if with thousands separators, which <see cref="Parse"/> refuses.</summary>
    public static bool LooksLikeNumber(string text) =>
        IsNumber(text) || (text.Split(',', '.', ' ', '\'', '\u00A0', '\u202F') is [{ Length: <= 4 } first, { Length: 3 }, ..] groups
            && IsNumber(first) && IsNumber(string.Concat(groups)) && Array.TrueForAll(groups[1..^1], group => group.Length == 3));

    public static bool AreNumbers(string text) => Split(text) is { Length: > 0 } parts && Array.TrueForAll(parts, IsNumber);

    /// <summary>
    /// Cuts a list of numbers, in brackets or not. Semicolons separate if there are any. Else white space does, and a comma
    /// is a decimal one, unless some comma cannot be: then commas separate.
    /// </summary>
    public static string[] Split(string text)
    {
        text = text.Trim() is ['[' or '(' or '{', .. var inner, ']' or ')' or '}'] ? inner : text;
        if (text.Contains(';'))
        {
            return SplitAt(';');
        }

        string[] words = text.Split((char[]?)null, VectorCodec.MostDimensions + 1, StringSplitOptions.RemoveEmptyEntries);
        bool hasDecimalCommas = words.Length > 1 && Array.TrueForAll(words, word => !word.Contains(',') || (word[0] != ',' && word[^1] != ',' && IsNumber(word)));
        return hasDecimalCommas || !text.Contains(',') ? words : SplitAt(',');

        string[] SplitAt(char separator) => text.Trim().TrimEnd(separator).Split(separator, VectorCodec.MostDimensions + 1);
    }
}
