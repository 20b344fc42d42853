using LshIndex.Tool.Items;
using LshIndex.Tool.Review;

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

    /// <summary>What the run noted, skipped and warned of.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>
    /// Those made so far, on a page where a person can decide. Its items then have a <see cref="ReportItem.Number"/>.
    /// </summary>
    public Decisions? Decisions { get; init; }
}

/// <summary>An item as the user knows it.</summary>
/// <param name="Label">Its key.</param>
/// <param name="Text">Null if the item is not stored.</param>
internal sealed record ReportItem(string Label, string? Text)
{
    /// <summary>A record's names and values, which are shown as a table.</summary>
    public IReadOnlyDictionary<string, string?>? Fields { get; init; }

    /// <summary>Its place among the items read, from 1.</summary>
    public long? Number { get; init; }

    /// <param name="label">Its key.</param>
    /// <param name="item">Null if it is not stored.</param>
    /// <param name="codec">Its space's.</param>
    public static ReportItem Of(string label, object? item, ItemCodec codec) =>
        new(label, item is null ? null : codec.Describe(item)) { Fields = item as IReadOnlyDictionary<string, string?> };

    /// <summary>The item that an index holds under a key.</summary>
    public static ReportItem Stored(string key, SimilarityIndex index, ItemSpace space) =>
        Of(key, space.Space.ScoresAreExact ? space.Find(index, key) : null, space.Codec);
}
