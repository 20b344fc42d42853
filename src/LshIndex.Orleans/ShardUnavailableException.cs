namespace LshIndex.Orleans;

/// <summary>
/// A shard that a call needs is down or has failed. A write may have happened all the same, and can be repeated.
/// </summary>
public sealed class ShardUnavailableException : IndexException
{
    internal ShardUnavailableException(int shard, string message, Exception? cause = null)
        : base(message, cause) => Shard = shard;

    /// <summary>The shard's number, counted from 0. If several are down, it is one of them.</summary>
    public int Shard { get; }
}
