using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Pdf;

/// <summary>Undoes what laying a text out on pages did to it, so that it matches the same text in other formats.</summary>
internal static class PdfProse
{
    // The lines at each end of a page that may be its header or footer.
    private const int Margin = 2;

    public static string Join(List<List<string>> pages, Budget budget)
    {
        List<string> lines = WithRunningLinesOnce(pages);
        Func<string, string, bool> isBrokenWord = BrokenWords(lines);
        var text = new TextBuilder(budget);
        for (int i = 0; i < lines.Count; i++)
        {
            string line = lines[i];
            string next = i + 1 < lines.Count ? lines[i + 1] : " ";
            bool isBroken = line[^1] == '\u00AD' || (EndsWithHyphen(line, next) && isBrokenWord(LastWord(line), FirstWord(next)));
            text.Append(isBroken ? line.AsSpan(..^1) : line);
            if (!isBroken && !(IsUnspaced(line[^1]) && IsUnspaced(next[0])))
            {
                text.EndLine();
            }
        }

        return text.ToString();
    }

    // Thai, Lao, kana and ideographs.
    private static bool IsUnspaced(char c) => c is (>= '\u0E00' and < '\u0F00') or (>= '\u2E80' and < '\uA000');

    private static bool EndsWithHyphen(string line, string next) =>
        line is [.., char letter, '-' or '\u2010'] && char.IsLetter(letter) && char.IsLower(next[0]);

    private static string FirstWord(string line) => string.Concat(line.TakeWhile(char.IsLetter));

    private static string LastWord(string line) => line[^(line[..^1].Reverse().TakeWhile(char.IsLetter).Count() + 1)..^1];

    /// <summary>
    /// Tells "exam-ple" from "well-known" at a line's end by how the text spells them elsewhere. Words that it has only once go
    /// the way of the others, since a document is either hyphenated or not.
    /// </summary>
    private static Func<string, string, bool> BrokenWords(List<string> lines)
    {
        (string Start, string End)[] cuts =
            [.. lines.Zip(lines.Skip(1)).Where(pair => EndsWithHyphen(pair.First, pair.Second))
                .Select(pair => (LastWord(pair.First), FirstWord(pair.Second)))];
        HashSet<string> sought = new(
            cuts.SelectMany(cut => new[] { cut.Start + cut.End, $"{cut.Start}-{cut.End}" }), StringComparer.OrdinalIgnoreCase);
        HashSet<string> found = new(
            lines.Take(cuts.Length > 0 ? lines.Count : 0).SelectMany(line => line.Split(' ', ',', '.', ';', ':', '(', ')'))
                .Where(sought.Contains),
            StringComparer.OrdinalIgnoreCase);
        bool isHyphenated = Array.Exists(cuts, cut => found.Contains(cut.Start + cut.End));
        return (start, end) => isHyphenated && !found.Contains($"{start}-{end}");
    }

    /// <summary>Keeps the first of the lines that most pages start or end with, alike but for the page's number.</summary>
    private static List<string> WithRunningLinesOnce(List<List<string>> pages)
    {
        Dictionary<string, int> counts = pages
            .SelectMany((lines, page) =>
                lines.Where((_, i) => IsInMargin(i, lines)).Select(line => Pattern(line, page)).Distinct())
            .CountBy(pattern => pattern).ToDictionary();
        HashSet<string> seen = [];
        return [.. pages.SelectMany(
            (lines, page) => lines.Where((line, i) => !IsInMargin(i, lines) || IsKept(Pattern(line, page))))];

        bool IsKept(string pattern) => counts[pattern] < Math.Max(2, (pages.Count + 2) / 3) || seen.Add(pattern);
    }

    private static bool IsInMargin(int index, List<string> lines) => index < Margin || index >= lines.Count - Margin;

    private static string Pattern(string line, int page) =>
        line.IndexOf($"{page + 1}", StringComparison.Ordinal) is >= 0 and int at
            ? $"{line[..at]}\0{line[(at + $"{page + 1}".Length)..]}"
            : line;
}
