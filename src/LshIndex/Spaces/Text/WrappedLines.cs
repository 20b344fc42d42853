using System.Buffers;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Text;

/// <summary>Takes out the line breaks that wrapping puts into a script written without spaces. Part of the file format.</summary>
internal static class WrappedLines
{
    // The first bytes of line feed, carriage return, U+0085 and U+2028 or U+2029.
    private static readonly SearchValues<byte> BreakStarts = SearchValues.Create(0x0A, 0x0D, 0xC2, 0xE2);

    private enum Neighbour
    {
        Blank,
        Mark,
        Spaced,
        DigitOrPunctuation,
        Unspaced,
    }

    /// <summary>
    /// The text without such breaks and the blanks around them. It may lie in <paramref name="scratch"/>, which must be
    /// empty.
    /// </summary>
    public static ReadOnlySpan<byte> Join(ReadOnlySpan<byte> text, Buffer<byte> scratch)
    {
        int copied = 0;
        for (int end = 0; text[end..].IndexOfAny(BreakStarts) is >= 0 and int skipped;)
        {
            int start = end += skipped;
            if (CodePoints.Read(text, ref end) is not ('\n' or '\r' or 0x85 or 0x2028 or 0x2029))
            {
                continue;
            }

            (Neighbour before, Neighbour after) = (WidenBack(text, ref start), WidenOn(text, ref end));
            if ((before, after) is (Neighbour.Unspaced, >= Neighbour.DigitOrPunctuation)
                or (Neighbour.DigitOrPunctuation, Neighbour.Unspaced))
            {
                scratch.Add(text[copied..start]);
                copied = end;
            }
        }

        if (copied == 0)
        {
            return text;
        }

        scratch.Add(text[copied..]);
        return scratch.Span;
    }

    /// <summary>Moves back over blanks, and says what comes before them. A mark counts as the character that it is on.</summary>
    private static Neighbour WidenBack(ReadOnlySpan<byte> text, ref int start)
    {
        for (int position = start; position > 0;)
        {
            bool isAdjacent = position == start;
            Neighbour found = Classify(CodePoints.ReadBack(text, ref position));
            if (found == Neighbour.Blank && isAdjacent)
            {
                start = position;
            }
            else if (found != Neighbour.Mark)
            {
                return found;
            }
        }

        return Neighbour.Blank;
    }

    private static Neighbour WidenOn(ReadOnlySpan<byte> text, ref int end)
    {
        for (int position = end; position < text.Length; end = position)
        {
            if (Classify(CodePoints.Read(text, ref position)) is not Neighbour.Blank and var found)
            {
                return found;
            }
        }

        return Neighbour.Blank;
    }

    private static Neighbour Classify(int codePoint)
    {
        UnicodeTable table = UnicodeTable.Instance;
        CharacterInfo info = table[codePoint];
        CharacterInfo plain = info.Kind == CharacterKind.Composite ? table[table.Mapped(info, 0)] : info;
        return plain.Kind switch
        {
            CharacterKind.Separator when info.Kind != CharacterKind.Composite || table.MappingLength(info) == 1 =>
                Neighbour.Blank,
            CharacterKind.Format => Neighbour.Blank,
            _ when info.IsUnspaced || plain.IsUnspaced => Neighbour.Unspaced,
            _ when plain.IsMark => Neighbour.Mark,

            // From here on, punctuation is that of East Asian text.
            CharacterKind.Punctuation when codePoint >= 0x3000 => Neighbour.Unspaced,
            CharacterKind.Punctuation or CharacterKind.Digit => Neighbour.DigitOrPunctuation,
            _ => Neighbour.Spaced,
        };
    }
}
