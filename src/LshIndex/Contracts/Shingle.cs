using System.Globalization;

namespace LshIndex;

/// <summary>How folded text is cut into the overlapping pieces that are compared.</summary>
public sealed record Shingle
{
    private const int LongestLength = 1000;

    private Shingle(int length, bool ofWords)
    {
        if (length is < 1 or > LongestLength)
        {
            throw new ArgumentOutOfRangeException(null, $"The shingle length must be from 1 to {LongestLength}, not {length}.");
        }

        Length = length;
        OfWords = ofWords;
    }

    internal int Length { get; }

    internal bool OfWords { get; }

    /// <summary>Runs of <paramref name="length"/> code points. 5 is the default; about 10 suits long documents.</summary>
    public static Shingle Characters(int length) => new(length, ofWords: false);

    /// <summary>Runs of <paramref name="length"/> words. Each character of a script written without spaces is a word.</summary>
    public static Shingle Words(int length) => new(length, ofWords: true);

    /// <summary>The form that settings use: <c>chars:5</c> or <c>words:3</c>.</summary>
    public override string ToString() => FormattableString.Invariant($"{(OfWords ? "words" : "chars")}:{Length}");

    internal static Shingle Parse(string text) =>
        text.ToLowerInvariant().Split(':') is [("chars" or "words") and var unit, var digits]
        && int.TryParse(digits, NumberStyles.Integer, CultureInfo.InvariantCulture, out int length)
            ? new Shingle(length, unit == "words")
            : throw new ArgumentException($"The shingle must be written like chars:5 or words:3, not '{text}'.");
}
