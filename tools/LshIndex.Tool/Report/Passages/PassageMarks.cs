namespace LshIndex.Tool.Report;

/// <summary>The passages of a duplicate and its kept text, for the page of groups.</summary>
/// <param name="InKept">The start and end of each marked stretch, in order.</param>
/// <param name="InDuplicate">Likewise.</param>
internal sealed record PassageMarks(List<int> InKept, List<int> InDuplicate)
{
    /// <param name="found">With the duplicate as the query.</param>
    public static PassageMarks Of(IReadOnlyList<Passage> found) =>
        new(Edges(found.Select(InStored)), Edges(found.Select(InQuery)));

    public static Range InQuery(Passage passage) => passage.Start..(passage.Start + passage.Length);

    public static Range InStored(Passage passage) => passage.StoredStart..(passage.StoredStart + passage.StoredLength);

    /// <summary>The kept text's other parts are no differences that matter, since it stays whole.</summary>
    public Differences Narrow(Differences differences) => differences with
    {
        InFirst =
        [
            .. from mark in differences.InFirst.Chunk(2)
               where InKept.Chunk(2).Any(passage => passage[0] <= mark[0] && mark[1] <= passage[1])
               from edge in mark
               select edge,
        ],
    };

    private static List<int> Edges(IEnumerable<Range> ranges) =>
        [.. MarkedText.Merge(ranges).SelectMany(range => new[] { range.Start.Value, range.End.Value })];
}
