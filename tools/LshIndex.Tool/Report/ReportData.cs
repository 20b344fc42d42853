namespace LshIndex.Tool.Report;

/// <summary>What a report shows.</summary>
/// <param name="Title">The name of the input or index.</param>
/// <param name="Space">The space that the scores belong to.</param>
/// <param name="Items">The number of items that were compared.</param>
/// <param name="Groups">In any order. Ignored when <see cref="Pairs"/> is set.</param>
/// <param name="Describe">Called only for keys that the page shows.</param>
internal sealed record ReportData(string Title, Space Space, long Items, IReadOnlyList<Cluster> Groups, Func<string, ReportItem> Describe)
{
    /// <summary>Matching pairs, for a report in which nothing is kept or dropped.</summary>
    public IReadOnlyList<Pair>? Pairs { get; init; }
}

/// <summary>An item as the user knows it.</summary>
/// <param name="Label">Its key.</param>
/// <param name="Text">Null if the item is not stored.</param>
internal sealed record ReportItem(string Label, string? Text);
