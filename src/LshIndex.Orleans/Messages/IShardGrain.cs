namespace LshIndex.Orleans.Messages;

/// <summary>
/// A shard's calls. A search may answer only the first items of its batch, as <see cref="Batching"/> describes.
/// </summary>
[Alias("lshindex.shard")]
internal interface IShardGrain : IGrainWithStringKey
{
    /// <summary>The stored settings, with what was derived and learned.</summary>
    [Alias("settings")]
    Task<Immutable<byte[]>> Settings();

    [Alias("statistics")]
    Task<ShardStatistics> Statistics();

    /// <summary>Stores the items, or deletes their keys, atomically and durably.</summary>
    [Alias("write")]
    Task<Written> Write(ItemBatch items, bool deletes);

    [Alias("read")]
    Task<byte[]?> Read(ItemBatch key);

    [Alias("query")]
    Task<PackedAnswer?[]> Query(ItemBatch items, double threshold, int top, CancellationToken cancellation);

    /// <summary>Announces items that belong on this shard and may be stored soon, and says what their keys hold.</summary>
    [Alias("claim")]
    Task<KeyState[]> Claim(Round round, ItemBatch items, bool replaces);

    /// <summary>The best stored original of each item, once no other round's claim here can become one.</summary>
    [Alias("check")]
    Task<PackedMatch?[]> Check(Round round, ItemBatch items, CancellationToken cancellation);

    /// <summary>Stores some of a round's claimed items, by their places in its batch, and ends its claim.</summary>
    [Alias("commit")]
    Task<Outcome[]> Commit(Round round, int[] accepted);

    [Alias("delete-scope"), ResponseTimeout("1.00:00:00")]
    Task<long> DeleteScope(ItemBatch prefix, CancellationToken cancellation);

    [Alias("compact"), ResponseTimeout("1.00:00:00")]
    Task<ShardStatistics> Compact(CancellationToken cancellation);

    [Alias("flush")]
    Task<bool> Flush();
}

/// <summary>Of a write's items: those whose key had an item, and those that match nothing.</summary>
[GenerateSerializer, Immutable, Alias("lshindex.written")]
internal sealed record Written(int Replaced, int Empty);

/// <summary>One attempt to add some items if they are unique.</summary>
/// <param name="Id">New for each attempt.</param>
/// <param name="Began">When the call began, by its caller's clock. It decides only who waits for whom.</param>
/// <param name="Call">The same in all of a call's attempts.</param>
[GenerateSerializer, Immutable, Alias("lshindex.round")]
internal sealed record Round(Guid Id, long Began, Guid Call)
{
    public bool IsOlderThan(Round other) => (Began, Call).CompareTo((other.Began, other.Call)) < 0;
}

[GenerateSerializer, Alias("lshindex.key-state")]
internal enum KeyState : byte
{
    Claimed,
    HoldsAnotherItem,
    HoldsThisItem,
}

[GenerateSerializer, Alias("lshindex.outcome")]
internal enum Outcome : byte
{
    /// <summary>The claim was lost, or the key was taken meanwhile. Another round must decide.</summary>
    NotStored,
    Added,
    Replaced,
}
