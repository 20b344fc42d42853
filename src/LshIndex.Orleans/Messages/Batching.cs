namespace LshIndex.Orleans.Messages;

/// <summary>The sizes of messages. They keep a call well inside Orleans' limits on bytes and time.</summary>
internal static class Batching
{
    /// <summary>For each shard. A shard flushes once a batch.</summary>
    public const int ItemsAWrite = 1024;

    public const int ItemsASearch = 512;

    /// <summary>A batch ends with the item that takes it past this.</summary>
    public const int Bytes = 4 << 20;

    /// <summary>
    /// A shard answers the first items of a batch, up to so many matches or so much time. The caller sends the rest
    /// again.
    /// </summary>
    public const int Matches = 10_000;

    public static readonly TimeSpan Time = TimeSpan.FromSeconds(1);
}
