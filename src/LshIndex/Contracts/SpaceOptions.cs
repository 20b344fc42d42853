namespace LshIndex;

/// <summary>The settings that every space shares. They are stored in the index and cannot change without a rebuild.</summary>
public sealed record SpaceOptions
{
    /// <summary>The placeholders that apply without <see cref="MissingValues"/>. They never change.</summary>
    public static IReadOnlyList<string> DefaultMissingValues { get; } =
    [
        "NA", "N/A", "N.A.", "#N/A", "#NA", "<NA>", "NaN", "NaT", "NULL", "(null)", "<null>", @"\N", "None", "nil", "undefined",
        "unknown", "(blank)",
    ];

    /// <summary>
    /// The least probability of finding a pair exactly at the threshold, above 0 and below 1. The default is 0.99.
    /// Bands and rows are derived from it.
    /// </summary>
    public double? Recall { get; init; }

    /// <summary>The number of bands, given by hand together with <see cref="Rows"/>. The recall is then whatever they give.</summary>
    public int? Bands { get; init; }

    /// <summary>The number of hashes in a band, given by hand together with <see cref="Bands"/>.</summary>
    public int? Rows { get; init; }

    /// <summary>Selects the hash functions. The default is 0.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// Whether the items themselves are stored. The default is <see langword="true"/>. Without them a text, set, bag or
    /// cosine index is smaller and its scores are estimates; other spaces refuse.
    /// </summary>
    public bool StoreContent { get; init; } = true;

    /// <summary>
    /// Which rules fold and score texts and records: 1 for those of release 1.0, or 2. By default a new index gets 2, and an
    /// existing one keeps its own.
    /// </summary>
    public int? Revision { get; init; }

    /// <summary>
    /// For records and entities: the placeholders that stand for no value, in any letter case and without commas. They
    /// replace the
    /// <see cref="DefaultMissingValues"/>, such as NA, NULL and \N. An empty list leaves none.
    /// </summary>
    public IReadOnlyList<string>? MissingValues { get; init; }

    /// <summary>
    /// Divides the index: the part of a key before the first separator is its scope, such as a customer, and items match only
    /// within one. It is 1 to 8 punctuation marks or symbols. A key without a scope is refused, and a query must name one.
    /// By default the index is not divided.
    /// </summary>
    public string? ScopeSeparator { get; init; }

    /// <summary>
    /// An item stops matching, counting and blocking this long after it was written, by <see cref="IndexOptions.TimeProvider"/>,
    /// and compaction then reclaims it. From a second to 36,500 days. By default items live for good.
    /// </summary>
    public TimeSpan? MaxAge { get; init; }

    /// <summary>
    /// For the text and edit spaces: whether items match only if they hold the same numbers in the same order, with their signs,
    /// decimal points and powers. The default is <see langword="false"/>.
    /// </summary>
    public bool SameNumbers { get; init; }

    /// <summary>
    /// For texts and passages: lines that are left out of the comparison, such as a form or a footer, with a line break
    /// between them.
    /// A line of an item is left out if it folds as one of these does. Stored texts stay whole. At most 256 KiB.
    /// </summary>
    public string? Boilerplate { get; init; }
}
