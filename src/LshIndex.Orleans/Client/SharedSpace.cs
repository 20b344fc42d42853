using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Hashing;
using LshIndex.Orleans.Messages;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Client;

/// <summary>
/// The settings that all shards store, as a caller needs them: to sketch items, and to send them to their shards.
/// Thread-safe.
/// </summary>
internal abstract class SharedSpace(Scheme scheme, int shards)
{
    private readonly ConcurrentBag<Searcher> _spare = [];

    public virtual Scheme Scheme => scheme;

    public ulong Digest { get; } = ItemBatch.DigestOf(scheme);

    public MatchOrder Order { get; } = new(scheme.IsDistance);

    public int ShardOf(SketchedItem item) => ShardLayout.ShardOf(scheme, item.Key, shards);

    public ItemBatch Pack(IReadOnlyCollection<SketchedItem> items) => ItemBatch.Of(Digest, items);

    /// <summary>What the keys of a scope begin with. It refuses what one index would.</summary>
    public string PrefixOf(string? scope)
    {
        new HeldScope(scheme).Enter(scope);
        return scope + scheme.Scopes?.Separator;
    }

    /// <summary>Lends a searcher, which has no index to search.</summary>
    public TResult With<TResult>(Func<Searcher, TResult> work)
    {
        Searcher searcher = _spare.TryTake(out Searcher? spare) ? spare : new Searcher(scheme);
        TResult result = work(searcher);
        if (!searcher.Sketcher.HoldsLargeItem)
        {
            _spare.Add(searcher);
        }

        return result;
    }
}

internal sealed class SharedSpace<T>(Scheme<T> typed, int shards) : SharedSpace(typed, shards)
{
    public override Scheme<T> Scheme { get; } = typed;

    /// <summary>From the shard that answers first. Each shard checks every batch against its own settings.</summary>
    public static async Task<SharedSpace<T>> Fetch(ShardRouter router, CancellationToken cancellation)
    {
        Task<Immutable<byte[]>>[] calls =
            [.. router.Numbers.Select(number => router.Call(number, shard => shard.Settings(), cancellation))];
        Array.ForEach(calls, call => call.Ignore());
        Task<Immutable<byte[]>> answer = await Task.WhenEach(calls)
            .FirstOrDefaultAsync(call => call.IsCompletedSuccessfully, calls[0], cancellation).ConfigureAwait(false);
        Scheme stored = SchemeCatalog.Create(SpaceSettings.FromBytes((await answer.ConfigureAwait(false)).Value));
        return stored is Scheme<T> scheme
            ? new SharedSpace<T>(scheme, router.Count)
            : throw new IndexMismatchException(
                $"The shards are of the {stored.Name} space, whose items are not of the type {typeof(T).Name}.");
    }

    public SketchedItem Sketch(string key, T item) => Sketch(key, item, key);

    public SketchedItem SketchQuery(string prefix, T item) => Sketch(prefix, item, keyInErrors: null);

    public SketchStream<KeyValuePair<string, T>> Stream(IEnumerable<KeyValuePair<string, T>> items, int itemsABatch) =>
        new(items, itemsABatch, item => ItemWeight.Of(item.Value), item => Sketch(item.Key, item.Value));

    private SketchedItem Sketch(string key, T item, string? keyInErrors) => With(searcher =>
    {
        ReadOnlySpan<byte> encoded = Workspace.EncodeKey(key, new Buffer<byte>());
        searcher.Scope.EnterScopeOf(encoded);
        ((Sketcher<T>)searcher.Sketcher).SketchChecked(item, keyInErrors);
        return SketchedItem.Of(encoded, searcher.Sketcher.Signature, searcher.Sketcher.Content);
    });
}
