namespace LshIndex.Tool.Report;

/// <summary>A text, and the others that it shares passages with.</summary>
/// <param name="Label">Its key.</param>
/// <param name="Text">The side that each overlap calls the query.</param>
/// <param name="Sources">Best first.</param>
/// <param name="Coverage">For a query, how much of it they cover together.</param>
/// <param name="IsCapped">Whether a crowd limit may have left sources out.</param>
internal sealed record Subject(
    string Label, string Text, IReadOnlyList<(string Key, Overlap Overlap)> Sources, double? Coverage, bool IsCapped);

/// <summary>What a page of passages shows.</summary>
/// <param name="Heading">What the page is about, up to the name.</param>
/// <param name="Name">The name of the input or index.</param>
/// <param name="Space">The space that found the passages.</param>
/// <param name="Totals">Figures for the top of the page.</param>
/// <param name="Subjects">In the page's order. They are listed until it is full.</param>
/// <param name="Count">The number of subjects, those that were not kept included.</param>
/// <param name="Describe">Gives a source by its key.</param>
internal sealed record PassageReport(
    string Heading, string Name, Space Space, (string Name, string Value)[] Totals, IEnumerable<Subject> Subjects,
    long Count, Func<string, ReportItem> Describe)
{
    /// <summary>Each pair is a subject of its own, highest score first.</summary>
    public static PassageReport OfPairs(ReportData data, IReadOnlyList<Pair> pairs)
    {
        int matched = pairs.Select(pair => pair.A).Union(pairs.Select(pair => pair.B)).Count();
        (string, string)[] totals =
        [
            ("Items", $"{data.Items:N0}"),
            ("Items that share a passage", $"{matched:N0}"),
            ("Pairs", $"{pairs.Count:N0}"),
            ("Passages", $"{pairs.Sum(pair => (long)pair.Overlap!.Passages.Count):N0}"),
        ];
        IEnumerable<Subject> subjects =
            from pair in pairs.OrderByDescending(pair => pair.Score)
            let first = data.Describe(pair.A)
            select new Subject(first.Label, first.Text!, [(pair.B, pair.Overlap!)], Coverage: null, pair.IsCapped);
        return new("Shared passages in", data.Title, data.Space, totals, subjects, pairs.Count, data.Describe);
    }
}
