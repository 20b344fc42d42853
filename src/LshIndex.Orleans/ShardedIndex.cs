using System.Runtime.CompilerServices;
using LshIndex.Engine;
using LshIndex.Orleans.Client;
using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans;

/// <summary>
/// An index whose items lie on several shards in an Orleans cluster. Its members do what those of
/// <see cref="SimilarityIndex{T}"/> do, and are thread-safe. Each throws <see cref="ShardUnavailableException"/> if a
/// shard that it needs does not answer; the bulk writes wrap it in a <see cref="PartialWriteException"/>. A write that
/// failed or was cancelled may have happened, and can be repeated.
/// </summary>
/// <typeparam name="T">The item type of the index's <see cref="Space"/>.</typeparam>
public sealed class ShardedIndex<T>
    where T : class
{
    private readonly ShardRouter _router;
    private SharedSpace<T>? _space;

    internal ShardedIndex(ShardRouter router) => _router = router;

    /// <summary>The number of shards.</summary>
    public int ShardCount => _router.Count;

    /// <summary>The stored settings.</summary>
    public async Task<Space<T>> GetSpaceAsync(CancellationToken cancellationToken = default) =>
        new((await SpaceAsync(cancellationToken).ConfigureAwait(false)).Scheme);

    /// <summary>Stores an item, replacing any with the same key.</summary>
    public async Task UpsertAsync(string key, T item, CancellationToken cancellationToken = default)
    {
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        await new ShardWrites(_router, space).Send([space.Sketch(key, item)], deletes: false, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Stores a stream of items in batches. Not atomic. The stream is read ahead, so it must not change an item that it
    /// has yielded.
    /// </summary>
    /// <exception cref="PartialWriteException">
    /// The write stopped early. A cancellation carries one as its inner exception.
    /// </exception>
    public async Task<UpsertSummary> UpsertManyAsync(
        IEnumerable<KeyValuePair<string, T>> items, IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        SharedSpace<T> space = await SpaceForBulkWrite(cancellationToken).ConfigureAwait(false);
        var writes = new ShardWrites(_router, space);
        await space.Stream(items, Batching.ItemsAWrite * ShardCount)
            .Write(batch => writes.Send(batch, deletes: false, cancellationToken), progress, cancellationToken)
            .ConfigureAwait(false);
        return writes.Summary;
    }

    /// <summary>
    /// Stores an item unless it matches one on any shard. Of near-copies that race through this call or
    /// <see cref="UpsertIfUniqueAsync"/>, one is stored. If the key holds this very item already, as after a call whose
    /// answer was lost, the result is both <see cref="AddResult.Added"/> and <see cref="AddResult.KeyInUse"/>.
    /// </summary>
    public Task<AddResult> AddIfUniqueAsync(string key, T item, CancellationToken cancellationToken = default) =>
        AddOne(key, item, replaces: false, cancellationToken);

    /// <summary>Does what <see cref="AddIfUniqueAsync"/> on each item in turn would, in batches.</summary>
    /// <param name="items">The items to offer. They are read ahead.</param>
    /// <param name="onResult">Gets each result once it is durable: in order, and one at a time.</param>
    /// <param name="progress">Counts the items.</param>
    /// <param name="cancellationToken">Stops the write.</param>
    /// <exception cref="PartialWriteException">
    /// The write stopped early. A cancellation carries one as its inner exception.
    /// </exception>
    public Task AddManyIfUniqueAsync(
        IEnumerable<KeyValuePair<string, T>> items,
        Action<AddResult> onResult,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        AddMany(items, replaces: false, onResult, progress, cancellationToken);

    /// <summary>
    /// Stores an item under its key unless it matches the item of another key, in the way of
    /// <see cref="AddIfUniqueAsync"/>.
    /// </summary>
    public Task<AddResult> UpsertIfUniqueAsync(string key, T item, CancellationToken cancellationToken = default) =>
        AddOne(key, item, replaces: true, cancellationToken);

    /// <summary>Does what <see cref="UpsertIfUniqueAsync"/> on each item in turn would, in batches.</summary>
    /// <inheritdoc cref="AddManyIfUniqueAsync"/>
    public Task UpsertManyIfUniqueAsync(
        IEnumerable<KeyValuePair<string, T>> items,
        Action<AddResult> onResult,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        AddMany(items, replaces: true, onResult, progress, cancellationToken);

    /// <summary>Removes an item, and says whether there was one.</summary>
    public async Task<bool> DeleteAsync(string key, CancellationToken cancellationToken = default)
    {
        var writes = new ShardWrites(_router, await SpaceAsync(cancellationToken).ConfigureAwait(false));
        await writes.Send([SketchedItem.OfKey(key)], deletes: true, cancellationToken).ConfigureAwait(false);
        return writes.Summary.Replaced > 0;
    }

    /// <summary>Removes many items in batches, and says how many of the keys had one. Not atomic.</summary>
    /// <exception cref="PartialWriteException">
    /// The write stopped early. A cancellation carries one as its inner exception.
    /// </exception>
    public async Task<long> DeleteManyAsync(
        IEnumerable<string> keys, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(keys);
        var writes = new ShardWrites(_router, await SpaceForBulkWrite(cancellationToken).ConfigureAwait(false));
        await new SketchStream<string>(keys, Batching.ItemsAWrite * ShardCount, ItemWeight.Of, SketchedItem.OfKey)
            .Write(batch => writes.Send(batch, deletes: true, cancellationToken), progress, cancellationToken)
            .ConfigureAwait(false);
        return writes.Summary.Replaced;
    }

    /// <summary>Removes the items of a scope, and says how many there were.</summary>
    /// <exception cref="ArgumentException">The index has no scopes, or no key can have this one.</exception>
    public async Task<long> DeleteScopeAsync(string scope, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(scope);
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        SketchedItem prefix = SketchedItem.OfKey(space.PrefixOf(scope));
        return await _router.Call(
            space.ShardOf(prefix), shard => shard.DeleteScope(space.Pack([prefix]), cancellationToken), cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>Reads an item back; <see langword="null"/> if no item has the key.</summary>
    /// <exception cref="InvalidOperationException">The index was created without content.</exception>
    public async Task<T?> GetAsync(string key, CancellationToken cancellationToken = default)
    {
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        if (!space.Scheme.StoresContent)
        {
            throw new InvalidOperationException("The index was created without content, so it cannot return an item.");
        }

        var wanted = SketchedItem.OfKey(key);
        byte[]? content = await _router.Call(
            space.ShardOf(wanted), shard => shard.Read(space.Pack([wanted])), cancellationToken)
            .ConfigureAwait(false);
        return content is null ? null : space.Scheme.Decode(content);
    }

    /// <summary>
    /// The stored items that meet the threshold: best first, ties by key. A <see cref="QueryOptions.KeyFilter"/> runs in
    /// this process, so the shards then send every match.
    /// </summary>
    public async Task<IReadOnlyList<Match>> QueryAsync(
        T item, QueryOptions? options = null, CancellationToken cancellationToken = default)
    {
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        var queries = new ShardQueries(_router, space, options, cancellationToken);
        return (await queries.Answer([space.SketchQuery(queries.Prefix, item)]).ConfigureAwait(false))[0];
    }

    /// <summary>
    /// The matches of each item, in order, found in batches as the enumeration goes. It reads the stream ahead.
    /// </summary>
    public async IAsyncEnumerable<IReadOnlyList<Match>> QueryManyAsync(
        IEnumerable<T> items, QueryOptions? options = null, IProgress<IndexProgress>? progress = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        var queries = new ShardQueries(_router, space, options, cancellationToken);
        var stream = new SketchStream<T>(
            items, Batching.ItemsASearch, ItemWeight.Of, item => space.SketchQuery(queries.Prefix, item));
        long answered = 0;
        await foreach (SketchedItem[] batch in stream.Batches(cancellationToken).ConfigureAwait(false))
        {
            IReadOnlyList<Match>[] answers = await queries.Answer(batch).ConfigureAwait(false);
            progress?.Report(new IndexProgress(answered += answers.Length, stream.Total));
            foreach (IReadOnlyList<Match> matches in answers)
            {
                yield return matches;
            }
        }
    }

    /// <summary>
    /// Every matching pair once, in no set order, found as the enumeration goes. Each shard takes part as it was when the
    /// enumeration began.
    /// </summary>
    public async IAsyncEnumerable<Pair> PairsAsync(
        IProgress<IndexProgress>? progress = null, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        using var sweep = new SweepRun(_router, space, SweepGoal.Pairs, progress, cancellationToken);
        await foreach (Pair pair in sweep.Search().ConfigureAwait(false))
        {
            yield return pair;
        }
    }

    /// <summary>
    /// The groups that have a duplicate. Shards share no order of insertion, so that of the keys stands in for it: shorter
    /// keys first, and those of one length in ordinal order. The groups' items pass through a temporary folder here.
    /// </summary>
    /// <param name="kind">How items are grouped.</param>
    /// <param name="preference">Which copy stays. The default is <see cref="Preference.First"/>.</param>
    /// <param name="progress">Counts steps.</param>
    /// <param name="cancellationToken">Stops the work on all shards.</param>
    public async Task<IReadOnlyList<Cluster>> ClustersAsync(
        ClusterKind kind = ClusterKind.Greedy,
        Preference? preference = null,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        SharedSpace<T> space = await SpaceAsync(cancellationToken).ConfigureAwait(false);
        using var grouping = new MemberGrouping(space.Scheme, kind, preference ?? Preference.First);
        using (var sweep = new SweepRun(_router, space, SweepGoal.Members, progress, cancellationToken))
        {
            await grouping.Add(sweep.Members(), cancellationToken).ConfigureAwait(false);
        }

        return await grouping.Group(progress, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>The sizes and counts of each shard, by its number.</summary>
    public async Task<IReadOnlyList<IndexStatistics>> GetStatisticsAsync(CancellationToken cancellationToken = default)
    {
        ShardStatistics[] shards = await _router.CallAll(shard => shard.Statistics(), cancellationToken).ConfigureAwait(false);
        return Array.ConvertAll(shards, shard => shard.Unpack());
    }

    /// <summary>Makes all writes so far durable, for shards with <see cref="Durability.Relaxed"/>.</summary>
    public Task FlushAsync(CancellationToken cancellationToken = default) =>
        _router.CallAll(shard => shard.Flush(), cancellationToken);

    /// <summary>Has every shard <see cref="SimilarityIndex.Compact"/> itself, which erases what was deleted.</summary>
    public Task CompactAsync(CancellationToken cancellationToken = default) =>
        _router.CallAll(shard => shard.Compact(cancellationToken), cancellationToken);

    private async ValueTask<SharedSpace<T>> SpaceAsync(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return _space ??= await SharedSpace<T>.Fetch(_router, cancellation).ConfigureAwait(false);
    }

    private async ValueTask<SharedSpace<T>> SpaceForBulkWrite(CancellationToken cancellation)
    {
        try
        {
            return await SpaceAsync(cancellation).ConfigureAwait(false);
        }
        catch (ShardUnavailableException cause)
        {
            throw new PartialWriteException(0, cause);
        }
    }

    private async Task<AddResult> AddOne(string key, T item, bool replaces, CancellationToken cancellation)
    {
        SharedSpace<T> space = await SpaceAsync(cancellation).ConfigureAwait(false);
        var add = new UniqueAdd(_router, space, replaces, cancellation);
        return (await add.Run([space.Sketch(key, item)]).ConfigureAwait(false))[0];
    }

    private async Task AddMany(
        IEnumerable<KeyValuePair<string, T>> items, bool replaces, Action<AddResult> onResult,
        IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(onResult);
        SharedSpace<T> space = await SpaceForBulkWrite(cancellation).ConfigureAwait(false);
        await space.Stream(items, Batching.ItemsASearch).Write(AddBatch, progress, cancellation).ConfigureAwait(false);

        async Task AddBatch(SketchedItem[] batch)
        {
            var add = new UniqueAdd(_router, space, replaces, cancellation);
            Array.ForEach(await add.Run(batch).ConfigureAwait(false), onResult);
        }
    }
}
