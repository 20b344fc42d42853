namespace LshIndex.Orleans;

/// <summary>One silo's part in a sharded index.</summary>
public sealed record ShardOptions
{
    /// <summary>
    /// The folder in which this silo keeps its shards, each in a folder named like <c>shard-002-of-008</c>. A relative
    /// path is taken from the host's content root.
    /// </summary>
    public required string Path { get; init; }

    /// <summary>The number of shards in the whole index, from 1 to 256. It is the same on every silo.</summary>
    public required int ShardCount { get; init; }

    /// <summary>The shards that this silo holds, counted from 0. It may hold none, and no two silos hold the same.</summary>
    public required IReadOnlyCollection<int> HeldShards { get; init; }

    /// <summary>
    /// Whether the silo makes its shards for a new index: when every shard has a silo, and none of those has served the
    /// index or holds an item of it. Turn it off after the first start, so that losing every disk at once is an error
    /// too. The default is <see langword="false"/>.
    /// </summary>
    public bool CreateIfNew { get; init; }

    /// <summary>How the shards behave. This silo's shards share the <see cref="IndexOptions.MemoryBudget"/>.</summary>
    public IndexOptions Index { get; init; } = new();
}
