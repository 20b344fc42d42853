using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans.Client;

/// <summary>Sends each item of a batch to the shards that may hold its matches.</summary>
internal static class Scatter
{
    /// <returns>By an item's place in the batch, the shards' answers that are not null.</returns>
    public static async Task<ILookup<int, TAnswer>> Search<TAnswer>(
        ShardRouter router, SharedSpace space, IReadOnlyList<SketchedItem> items,
        Func<IShardGrain, ItemBatch, Task<TAnswer?[]>> search, CancellationToken cancellation)
        where TAnswer : class
    {
        // Without scopes all shards get the same batch, which is packed once.
        bool isScoped = space.Scheme.Scopes is not null;
        var calls =
            from place in Enumerable.Range(0, items.Count)
            where !items[place].Signature.IsEmpty
            group place by isScoped ? space.ShardOf(items[place]) : 0 into part
            let places = part.ToArray()
            let batch = space.Pack(Array.ConvertAll(places, place => items[place]))
            from shard in isScoped ? [part.Key] : router.Numbers
            select Ask(shard, batch, places);
        return (await Task.WhenAll(calls).ConfigureAwait(false)).SelectMany(answers => answers)
            .Where(answer => answer.Value is not null).ToLookup(answer => answer.Place, answer => answer.Value!);

        async Task<IEnumerable<(int Place, TAnswer? Value)>> Ask(int shard, ItemBatch batch, int[] places) =>
            places.Zip(
                await router.CallUntilAnswered(shard, batch, places.Length, search, cancellation).ConfigureAwait(false));
    }
}
