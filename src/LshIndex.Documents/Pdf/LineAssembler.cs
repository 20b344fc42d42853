using UglyToad.PdfPig.Core;

namespace LshIndex.Documents.Pdf;

/// <summary>
/// Makes lines of words from glyphs, of which a PDF gives only the places. Distances are measured along the line.
/// </summary>
internal sealed class LineAssembler
{
    // In ems. A space is about a quarter of one, and kerning stays under a tenth.
    private const double WordGap = 0.14;
    private const double LineGap = 0.6;

    private readonly List<string> _lines = [];
    private readonly List<Glyph> _line = [];
    private PdfPoint _origin;
    private (double X, double Y) _direction;

    /// <param name="text">What the glyph stands for.</param>
    /// <param name="origin">Where it starts.</param>
    /// <param name="oneEmOn">The point one em further along its line.</param>
    /// <param name="width">In ems.</param>
    public void Add(string text, PdfPoint origin, PdfPoint oneEmOn, double width)
    {
        (double x, double y) = (oneEmOn.X - origin.X, oneEmOn.Y - origin.Y);
        double em = double.Hypot(x, y);
        double offLine = ((origin.Y - _origin.Y) * _direction.X) - ((origin.X - _origin.X) * _direction.Y);
        bool isTurned = (x * _direction.X) + (y * _direction.Y) < 0.9 * em;
        if (_line.Count == 0 || isTurned || Math.Abs(offLine) > LineGap * Math.Max(em, _line[^1].Em))
        {
            EndLine();
            (_origin, _direction) = (origin, em > 0 ? (x / em, y / em) : (1, 0));
        }

        double start = ((origin.X - _origin.X) * _direction.X) + ((origin.Y - _origin.Y) * _direction.Y);

        // Bold type is sometimes made by drawing each glyph twice.
        if (_line is not [.., Glyph last] || last.Text != text || Math.Abs(start - last.Start) >= 0.2 * width * em)
        {
            _line.Add(new Glyph(text, start, start + (width * em), em));
        }
    }

    public List<string> Finish()
    {
        EndLine();
        return _lines;
    }

    private static bool IsRightToLeft(string text) =>
        text is [(>= '\u0590' and <= '\u08FF') or (>= '\uFB1D' and <= '\uFDFF') or (>= '\uFE70' and <= '\uFEFC'), ..]
            && !char.IsDigit(text[0]);

    private static bool IsLeftToRight(string text) => text != "" && char.IsLetterOrDigit(text[0]) && !IsRightToLeft(text);

    // Spacing that justifies a line of ideographs parts no words.
    private static bool IsApart(Glyph before, Glyph after, double end)
    {
        double em = Math.Max(before.Em, after.Em);
        bool areIdeographs = before.Text is [>= '\u2E80' and < '\uA000'] && after.Text is [>= '\u2E80' and < '\uA000'];
        return after.Start - end > (areIdeographs ? LineGap : WordGap) * em || before.Start - after.End > em;
    }

    /// <summary>Turns glyphs that stand from left to right into the order in which Hebrew and Arabic are read.</summary>
    private static void PutInReadingOrder(List<string> pieces)
    {
        bool isLineRightToLeft = pieces.Count(IsRightToLeft) >= pieces.Count(IsLeftToRight);
        if (isLineRightToLeft)
        {
            pieces.Reverse();
        }

        Predicate<string> runsAgainst = isLineRightToLeft ? IsLeftToRight : IsRightToLeft;
        Predicate<string> runsWith = isLineRightToLeft ? IsRightToLeft : IsLeftToRight;
        for (int start = pieces.FindIndex(runsAgainst); start >= 0;)
        {
            int stop = pieces.FindIndex(start, runsWith) is >= 0 and int found ? found : pieces.Count;
            pieces.Reverse(start, pieces.FindLastIndex(stop - 1, runsAgainst) + 1 - start);
            start = pieces.FindIndex(stop, runsAgainst);
        }
    }

    private void EndLine()
    {
        bool hasRightToLeft = _line.Exists(glyph => IsRightToLeft(glyph.Text));
        List<Glyph> glyphs = hasRightToLeft ? [.. _line.OrderBy(glyph => glyph.Start)] : _line;
        List<string> pieces = [];
        double end = 0;
        for (int i = 0; i < glyphs.Count; i++)
        {
            bool isApart = i > 0 && IsApart(glyphs[i - 1], glyphs[i], end);
            if (isApart)
            {
                pieces.Add(" ");
            }

            // A mark is drawn back over its letter, and does not shorten the word.
            end = i == 0 || isApart ? glyphs[i].End : Math.Max(end, glyphs[i].End);
            pieces.Add(glyphs[i].Text);
        }

        if (hasRightToLeft)
        {
            PutInReadingOrder(pieces);
        }

        if (string.Concat(pieces).Trim() is not "" and string line)
        {
            _lines.Add(line);
        }

        _line.Clear();
    }

    private readonly record struct Glyph(string Text, double Start, double End, double Em);
}
