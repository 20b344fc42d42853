namespace LshIndex.Orleans.Messages;

/// <summary>
/// A shard's part in sweeps: searches of all items against all. The caller drives the stages, and the shards call each
/// other.
/// </summary>
[Alias("lshindex.sweep")]
internal interface ISweepGrain : IGrainWithStringKey
{
    /// <summary>Takes a snapshot, and returns the number of its positions.</summary>
    [Alias("begin")]
    Task<int> Begin(Guid sweep, SweepGoal goal, ulong settings);

    /// <summary>Starts the stage if it is not running, and waits a little for its next page.</summary>
    [Alias("next")]
    Task<SweepPage> Next(Guid sweep, SweepStage stage, long allPositions);

    /// <summary>Keeps the sweep while its caller is busy, or else ends it.</summary>
    [Alias("keep")]
    Task<bool> Keep(Guid sweep, bool isWanted);

    /// <summary>
    /// The map: a band's live entries in a slice of its fingerprints, each as the fingerprint above the position.
    /// </summary>
    [Alias("emit")]
    Task<Immutable<ulong[]>> Emit(Guid sweep, int band, int slice, int slices);

    /// <summary>
    /// A reducer's candidates. For each bucket: a count, so many shards, a count, and so many of this shard's
    /// positions.
    /// </summary>
    [Alias("nominate")]
    Task<bool> Nominate(Guid sweep, Immutable<int[]> buckets);

    /// <summary>
    /// Searches the snapshot for the first items of a batch. Null for one without a match; without pairs if the goal
    /// needs none.
    /// </summary>
    [Alias("score")]
    Task<PackedPair[]?[]> Score(Guid sweep, ItemBatch items);
}

[GenerateSerializer, Alias("lshindex.sweep-goal")]
internal enum SweepGoal : byte
{
    Pairs,

    /// <summary>The items that are, or have, a duplicate.</summary>
    Members,
}

[GenerateSerializer, Alias("lshindex.sweep-stage")]
internal enum SweepStage : byte
{
    Reduce,
    Score,

    /// <summary>Sends the members, in <see cref="KeyOrder"/>.</summary>
    Gather,
}

/// <summary>What a stage has produced since the last page, which may be nothing.</summary>
[GenerateSerializer, Immutable, Alias("lshindex.sweep-page")]
internal sealed record SweepPage
{
    [Id(0)]
    public PackedPair[] Pairs { get; init; } = [];

    [Id(1)]
    public ItemBatch? Members { get; init; }

    /// <summary>The share of the stage that is done, from 0 to 1.</summary>
    [Id(2)]
    public double Done { get; init; }

    [Id(3)]
    public bool IsLast { get; init; }

    /// <summary>Another shard that the stage needed, and the message of its failure.</summary>
    [Id(4)]
    public (int Shard, string Message)? Failure { get; init; }
}
