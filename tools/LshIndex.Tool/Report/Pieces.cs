using System.Globalization;
using System.Text;

namespace LshIndex.Tool.Report;

/// <summary>Cuts a text into the pieces that are highlighted whole. No cut falls inside what a reader sees as one character.</summary>
internal static class Pieces
{
    public static List<Range> Characters(string text)
    {
        List<Range> pieces = [];
        for (int start = 0, end; start < text.Length; start = end)
        {
            pieces.Add(start..(end = EndOfCharacter(text, start)));
        }

        return pieces;
    }

    /// <summary>Words and signs, without the space between them. Each character of a script written without spaces is a word.</summary>
    public static List<Range> Words(string text)
    {
        List<Range> pieces = [];
        bool isInWord = false;
        for (int start = 0, end; start < text.Length; start = end)
        {
            end = EndOfCharacter(text, start);
            bool joins = Rune.TryGetRuneAt(text, start, out Rune first) && Rune.IsLetterOrDigit(first) && !IsUnspaced(first.Value);
            if (joins && isInWord)
            {
                pieces[^1] = pieces[^1].Start..end;
            }
            else if (!char.IsWhiteSpace(text[start]))
            {
                pieces.Add(start..end);
            }

            isInWord = joins;
        }

        return pieces;
    }

    /// <summary>The entries of a list that commas part.</summary>
    public static List<Range> Elements(string text)
    {
        List<Range> pieces = [];
        foreach (Range piece in text.AsSpan().Split(", "))
        {
            pieces.Add(piece);
        }

        return pieces;
    }

    private static int EndOfCharacter(string text, int start) =>
        start + (start + 1 < text.Length && (text[start] | text[start + 1]) < 0x80 ? 1 : StringInfo.GetNextTextElementLength(text, start));

    // Thai, Lao and Tibetan; Myanmar; Khmer; kana and the ideographs, in all their blocks.
    private static bool IsUnspaced(int codePoint) => codePoint is (>= 0x0E00 and <= 0x109F) or (>= 0x1780 and <= 0x17FF) or (>= 0x2E80 and <= 0xA4CF)
        or (>= 0xF900 and <= 0xFAFF) or (>= 0xFF66 and <= 0xFF9F) or (>= 0x20000 and <= 0x3FFFF);
}
