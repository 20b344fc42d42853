using System.Collections;
using System.Diagnostics.CodeAnalysis;
using LshIndex.Engine;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex;

/// <summary>
/// An index of items of type <typeparamref name="T"/> under string keys. Keys are compared ordinally and take at most 1 KiB in UTF-8.
/// A write is durable when it returns, and an item that the space refuses gets an <see cref="ArgumentException"/>.
/// </summary>
/// <typeparam name="T">The item type of the index's <see cref="Space"/>.</typeparam>
public sealed class SimilarityIndex<T> : SimilarityIndex, IEnumerable<KeyValuePair<string, T>>
{
    private readonly Scheme<T> _scheme;

    internal SimilarityIndex(OpenIndex core, Scheme<T> scheme)
        : base(core, new Space<T>(scheme)) => _scheme = scheme;

    /// <summary>The stored settings.</summary>
    public new Space<T> Space => (Space<T>)base.Space;

    /// <summary>Stores an item, replacing any with the same key.</summary>
    public void Upsert(string key, T item) => Writes.Upsert(Core, key, item).Wait();

    /// <summary>Like <see cref="Upsert"/>, but holds no thread while the disk is flushed.</summary>
    public Task UpsertAsync(string key, T item) => UpsertAsync(key, item, CancellationToken.None);

    /// <inheritdoc cref="UpsertAsync(string, T)"/>
    /// <remarks>
    /// A token that is cancelled already prevents the write. After that it ends only the wait, and the write stands.
    /// </remarks>
    public Task UpsertAsync(string key, T item, CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested
            ? Task.FromCanceled(cancellationToken)
            : Writes.Upsert(Core, key, item).WaitAsync(cancellationToken);

    /// <summary>
    /// Stores a stream of items in order, on all cores. Not atomic. The stream is read ahead on the calling thread, so it must not
    /// change or reuse an item that it has yielded.
    /// </summary>
    /// <exception cref="PartialWriteException">The write stopped early. A cancellation carries one as its inner exception.</exception>
    public UpsertSummary UpsertMany(IEnumerable<KeyValuePair<string, T>> items, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        WriteTally tally = Writes.Many(Core, items, (workspace, item) => workspace.PrepareUpsert(item.Key, item.Value), item => ItemWeight.Of(item.Value), progress, cancellationToken);
        return new UpsertSummary { Stored = tally.Applied, Replaced = tally.Replaced, Empty = tally.Empty };
    }

    /// <summary>
    /// Stores an item unless it matches a stored one, as one atomic step. It never overwrites, and returns only once
    /// the item that it added or matched is durable.
    /// </summary>
    public AddResult AddIfUnique(string key, T item) => Wait(Writes.AddIfUnique(Core, key, item));

    /// <summary>Like <see cref="AddIfUnique"/>, but holds no thread while the disk is flushed.</summary>
    public Task<AddResult> AddIfUniqueAsync(string key, T item) => AddIfUniqueAsync(key, item, CancellationToken.None);

    /// <inheritdoc cref="AddIfUniqueAsync(string, T)"/>
    /// <remarks>
    /// A token that is cancelled already prevents the write. After that it ends only the wait, and the write stands.
    /// </remarks>
    public Task<AddResult> AddIfUniqueAsync(string key, T item, CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested
            ? Task.FromCanceled<AddResult>(cancellationToken)
            : WaitAsync(Writes.AddIfUnique(Core, key, item), cancellationToken);

    /// <summary>Does what <see cref="AddIfUnique"/> on each item in turn would, on all cores. It reads the stream as <see cref="UpsertMany"/> does.</summary>
    /// <param name="items">The items to offer.</param>
    /// <param name="onResult">Gets each result once it is durable: in order, one at a time, on another thread.</param>
    /// <param name="progress">Counts the items.</param>
    /// <param name="cancellationToken">Stops the write.</param>
    /// <exception cref="PartialWriteException">The write stopped early. A cancellation carries one as its inner exception.</exception>
    public void AddManyIfUnique(
        IEnumerable<KeyValuePair<string, T>> items, Action<AddResult> onResult, IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(onResult);
        Writes.AddManyIfUnique(Core, items, replaces: false, onResult, progress, cancellationToken);
    }

    /// <summary>
    /// Stores an item under its key unless it matches the item of another key, as one atomic step: for documents that are edited
    /// and sent again. A duplicate changes nothing, so its key keeps any item that it had.
    /// </summary>
    public AddResult UpsertIfUnique(string key, T item) => Wait(Writes.AddIfUnique(Core, key, item, replaces: true));

    /// <summary>Like <see cref="UpsertIfUnique"/>, but holds no thread while the disk is flushed.</summary>
    /// <remarks>
    /// A token that is cancelled already prevents the write. After that it ends only the wait, and the write stands.
    /// </remarks>
    public Task<AddResult> UpsertIfUniqueAsync(string key, T item, CancellationToken cancellationToken = default) =>
        cancellationToken.IsCancellationRequested
            ? Task.FromCanceled<AddResult>(cancellationToken)
            : WaitAsync(Writes.AddIfUnique(Core, key, item, replaces: true), cancellationToken);

    /// <summary>
    /// Does what <see cref="UpsertIfUnique"/> on each item in turn would, in the way of <see cref="AddManyIfUnique"/>.
    /// </summary>
    /// <inheritdoc cref="AddManyIfUnique"/>
    public void UpsertManyIfUnique(
        IEnumerable<KeyValuePair<string, T>> items, Action<AddResult> onResult, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(onResult);
        Writes.AddManyIfUnique(Core, items, replaces: true, onResult, progress, cancellationToken);
    }

    /// <summary>Applies a batch atomically: readers, and the index after a crash, show all of it or none.</summary>
    public void Write(WriteBatch<T> batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        Writes.Write(Core, batch).Wait();
    }

    /// <summary>Like <see cref="Write"/>, but holds no thread while the disk is flushed.</summary>
    public Task WriteAsync(WriteBatch<T> batch) => WriteAsync(batch, CancellationToken.None);

    /// <inheritdoc cref="WriteAsync(WriteBatch{T})"/>
    /// <remarks>
    /// A token that is cancelled already prevents the write. After that it ends only the wait, and the write stands.
    /// </remarks>
    public Task WriteAsync(WriteBatch<T> batch, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(batch);
        return cancellationToken.IsCancellationRequested
            ? Task.FromCanceled(cancellationToken)
            : Writes.Write(Core, batch).WaitAsync(cancellationToken);
    }

    /// <summary>The stored items that meet the threshold: best first, ties by key.</summary>
    public IReadOnlyList<Match> Query(T item, QueryOptions? options = null, CancellationToken cancellationToken = default) =>
        Queries.ByItem(Core, item, Queries.RequestFor(Core, options, cancellationToken));

    /// <summary>The matches of each item, in order, found on all cores as the enumeration goes. It reads the stream ahead.</summary>
    public IEnumerable<IReadOnlyList<Match>> QueryMany(
        IEnumerable<T> items, QueryOptions? options = null, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        SearchRequest request = Queries.RequestFor(Core, options, cancellationToken);
        return Queries.Many(Core, items.Select(item => (request.Scope, item)), CountOf(items), request, progress);
    }

    /// <summary>
    /// Like <see cref="QueryMany"/>, for items that each come with the scope to search, in place of
    /// <see cref="QueryOptions.Scope"/>.
    /// </summary>
    public IEnumerable<IReadOnlyList<Match>> QueryManyInScopes(
        IEnumerable<(string Scope, T Item)> items, QueryOptions? options = null,
        IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(items);
        return Queries.Many<T>(Core, items!, CountOf(items), Queries.RequestFor(Core, options, cancellationToken), progress);
    }

    /// <summary>The <paramref name="k"/> closest items, however far. With fewer than that inside the threshold, it scans the index.</summary>
    /// <param name="item">What to look for.</param>
    /// <param name="k">At least 1.</param>
    /// <param name="keyFilter">Returns only the keys that it accepts.</param>
    /// <param name="cancellationToken">Stops a scan.</param>
    public IReadOnlyList<Match> Nearest(
        T item, int k, Func<string, bool>? keyFilter = null, CancellationToken cancellationToken = default) =>
        FindNearest(null, item, k, keyFilter, cancellationToken);

    /// <summary>Like <see cref="Nearest"/>, in an index with scopes. A scan reads only the one named.</summary>
    public IReadOnlyList<Match> NearestInScope(
        string scope, T item, int k, Func<string, bool>? keyFilter = null,
        CancellationToken cancellationToken = default) =>
        FindNearest(scope ?? throw new ArgumentNullException(nameof(scope)), item, k, keyFilter, cancellationToken);

    /// <summary>Reads an item back.</summary>
    /// <exception cref="InvalidOperationException">The index was created without content.</exception>
    public bool TryGet(string key, [MaybeNullWhen(false)] out T item)
    {
        Core.ThrowIfWithoutContent("return an item");
        using Workspace workspace = Core.Workspaces.Rent();
        using Snapshot snapshot = Core.Snapshots.Acquire();
        FrameRef? frame = workspace.Find(snapshot, key);
        item = frame is null ? default : workspace.Decode(_scheme, snapshot, frame.Value);
        return frame is not null;
    }

    /// <summary>Says why two items match or do not. Neither needs to be stored.</summary>
    public Explanation Explain(T a, T b) => Space.Explain(a, b);

    /// <summary>The items in order of insertion, as they were when the enumeration began.</summary>
    /// <exception cref="InvalidOperationException">The index was created without content: use <see cref="SimilarityIndex.Keys"/>.</exception>
    public IEnumerator<KeyValuePair<string, T>> GetEnumerator()
    {
        Core.ThrowIfWithoutContent("list its items");
        return Items();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static long? CountOf<TInput>(IEnumerable<TInput> inputs) =>
        inputs.TryGetNonEnumeratedCount(out int count) ? count : null;

    private IReadOnlyList<Match> FindNearest(
        string? scope, T item, int k, Func<string, bool>? keyFilter, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(k, 1);
        var request = new SearchRequest(_scheme.Threshold, k, keyFilter, Scope: scope, Cancellation: cancellation);
        return Queries.ByItem(Core, item, request, fillTop: true);
    }

    private IEnumerator<KeyValuePair<string, T>> Items()
    {
        using Workspace workspace = Core.Workspaces.Rent();
        using Snapshot snapshot = Core.Snapshots.Acquire();
        foreach (FrameRef frame in snapshot.LiveFrames())
        {
            yield return new(snapshot.KeyOf(frame), workspace.Decode(_scheme, snapshot, frame));
        }
    }
}
