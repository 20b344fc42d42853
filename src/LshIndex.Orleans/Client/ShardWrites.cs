using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans.Client;

/// <summary>
/// Sends batches of upserts or deletes, each item to its shard, and sums up what they did. One batch at a time.
/// </summary>
internal sealed class ShardWrites(ShardRouter router, SharedSpace space)
{
    public UpsertSummary Summary { get; private set; }

    public async Task Send(SketchedItem[] items, bool deletes, CancellationToken cancellation)
    {
        IEnumerable<Task<Written>> calls = items.GroupBy(space.ShardOf)
            .Select(part => router.Call(part.Key, shard => shard.Write(space.Pack([.. part]), deletes), cancellation));
        Written[] written = await Task.WhenAll(calls).ConfigureAwait(false);
        Summary = new UpsertSummary
        {
            Stored = Summary.Stored + items.Length,
            Replaced = Summary.Replaced + written.Sum(part => part.Replaced),
            Empty = Summary.Empty + written.Sum(part => part.Empty),
        };
    }
}
