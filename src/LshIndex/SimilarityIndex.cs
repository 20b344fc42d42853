using LshIndex.Engine;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex;

/// <summary>
/// A durable near-duplicate index in a folder. This class opens indexes and has every member that needs no item type;
/// each instance is a <see cref="SimilarityIndex{T}"/>. Every member is thread-safe, and every read sees one consistent state.
/// </summary>
public abstract class SimilarityIndex : IDisposable, IAsyncDisposable
{
    private protected SimilarityIndex(OpenIndex core, Space space) => (Core, Space) = (core, space);

    /// <summary>The full path of the index's folder.</summary>
    public string Path => Core.Folder.Path;

    /// <summary>The stored settings.</summary>
    public Space Space { get; }

    /// <summary>The number of items. Like every other member, it leaves out those that have expired.</summary>
    public long Count => Core.Snapshots.LiveCount;

    /// <summary>Whether the index was opened with <c>OpenRead</c>.</summary>
    public bool IsReadOnly => Core.WriterIfAny is null;

    /// <summary>The failure after which the index refuses writes until it is reopened; <see langword="null"/> while it takes them.</summary>
    public Exception? WriteFailure => Core.WriterIfAny?.Failure;

    /// <summary>The keys in order of insertion, as they were when the enumeration began. Replacing an item inserts it anew.</summary>
    public IEnumerable<string> Keys
    {
        get
        {
            using Snapshot snapshot = Core.Snapshots.Acquire();
            foreach (FrameRef frame in snapshot.LiveFrames())
            {
                yield return snapshot.KeyOf(frame);
            }
        }
    }

    internal OpenIndex Core { get; }

    /// <summary>Makes an empty index in a new or empty folder, and opens it for writing.</summary>
    /// <exception cref="IndexException">The folder holds an index or other files.</exception>
    public static SimilarityIndex<T> Create<T>(string path, Space<T> space, IndexOptions? options = null) => (SimilarityIndex<T>)Create(path, (Space)space, options);

    /// <inheritdoc cref="Create{T}"/>
    public static SimilarityIndex Create(string path, Space space, IndexOptions? options = null) => Wrap(OpenIndex.Create(FolderAt(path), SchemeOf(space), options ?? new()));

    /// <summary>Opens an index for writing, or makes it if there is none.</summary>
    /// <exception cref="IndexMismatchException">The stored settings differ from <paramref name="space"/>.</exception>
    /// <exception cref="IndexLockedException">Another writer has the index open.</exception>
    public static SimilarityIndex<T> OpenOrCreate<T>(string path, Space<T> space, IndexOptions? options = null) =>
        (SimilarityIndex<T>)OpenOrCreate(path, (Space)space, options);

    /// <inheritdoc cref="OpenOrCreate{T}"/>
    public static SimilarityIndex OpenOrCreate(string path, Space space, IndexOptions? options = null) =>
        Wrap(OpenIndex.OpenOrCreate(FolderAt(path), SchemeOf(space), options ?? new()));

    /// <summary>Opens an index for writing, with its stored settings, and recovers from any unclean stop.</summary>
    /// <exception cref="DirectoryNotFoundException">There is no index at the path.</exception>
    /// <exception cref="IndexLockedException">Another writer has the index open.</exception>
    /// <exception cref="IndexDamagedException">A file of the index is damaged.</exception>
    /// <exception cref="IndexVersionException">A newer release wrote the index.</exception>
    /// <exception cref="IndexMismatchException">The index holds another type of item.</exception>
    public static SimilarityIndex<T> Open<T>(string path, IndexOptions? options = null) => (SimilarityIndex<T>)Open(path, options, writable: true, typeof(T));

    /// <inheritdoc cref="Open{T}"/>
    public static SimilarityIndex Open(string path, IndexOptions? options = null) => Open(path, options, writable: true, null);

    /// <summary>
    /// Opens an index for reading, beside a writer in any process or on read-only media. It shows the index as it is now,
    /// until <see cref="Refresh"/>.
    /// </summary>
    /// <exception cref="DirectoryNotFoundException">There is no index at the path.</exception>
    public static SimilarityIndex<T> OpenRead<T>(string path, IndexOptions? options = null) => (SimilarityIndex<T>)Open(path, options, writable: false, typeof(T));

    /// <inheritdoc cref="OpenRead{T}"/>
    public static SimilarityIndex OpenRead(string path, IndexOptions? options = null) => Open(path, options, writable: false, null);

    /// <summary>Whether a folder holds an index, even a damaged one.</summary>
    public static bool Exists(string path) => FolderAt(path).HoldsIndex;

    /// <summary>Checks every byte of an index. It changes nothing, and may run beside a writer.</summary>
    public static VerifyReport Verify(string path, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default) =>
        Verifier.Verify(FolderAt(path), progress, cancellationToken);

    /// <summary>Salvages every intact write of a damaged index into a new one, and says what was lost. The source is left as it is.</summary>
    public static RepairReport Repair(string path, string destination, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default) =>
        Engine.Repair.Write(FolderAt(path), FolderAt(destination), progress, cancellationToken);

    /// <summary>Joins indexes that have the same settings into a new one, in the order given.</summary>
    /// <returns>The number of items in the new index.</returns>
    /// <exception cref="IndexMismatchException">The settings differ. Nothing has been written.</exception>
    public static long Merge(
        string destination,
        IEnumerable<string> sources,
        MergeConflict onConflict = MergeConflict.Fail,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        MergeAsOf(DateTimeOffset.UtcNow, destination, sources, onConflict, progress, cancellationToken);

    /// <summary>
    /// Like <see cref="Merge"/>, for indexes whose items expire by another clock than the system's: leaves out those
    /// that have at <paramref name="now"/>.
    /// </summary>
    public static long MergeAsOf(
        DateTimeOffset now,
        string destination,
        IEnumerable<string> sources,
        MergeConflict onConflict = MergeConflict.Fail,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ThrowIfUndefined(onConflict, nameof(onConflict));
        IndexFolder[] folders = FoldersAt(sources, "merge");
        return IndexMerge.Write(FolderAt(destination), folders, onConflict, now, progress, cancellationToken);
    }

    /// <summary>
    /// Deals items into the shards that the package LshIndex.Orleans serves: by scope if they have one, and else by key.
    /// The sources stay as they are, and must not be open for writing.
    /// </summary>
    /// <param name="destination">Gets a folder for each shard, named like <c>shard-000-of-008</c>.</param>
    /// <param name="sources">
    /// Indexes with the same settings, or folders of shards. Of an earlier set, all shards are needed.
    /// </param>
    /// <param name="shards">From 1 to 256.</param>
    /// <param name="onConflict">Which item a key in several sources keeps.</param>
    /// <param name="progress">Counts the items.</param>
    /// <param name="cancellationToken">Stops it, and takes back what was written.</param>
    /// <returns>The number of items in each shard.</returns>
    public static IReadOnlyList<long> Split(
        string destination,
        IEnumerable<string> sources,
        int shards,
        MergeConflict onConflict = MergeConflict.Fail,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ShardLayout.CheckCount(shards, nameof(shards));
        ThrowIfUndefined(onConflict, nameof(onConflict));
        IndexFolder[] folders = FoldersAt(sources, "split");
        return IndexSplit.Write(
            FolderAt(destination), folders, shards, onConflict, DateTimeOffset.UtcNow, progress, cancellationToken);
    }

    /// <summary>Whether an item has this key.</summary>
    public bool Contains(string key)
    {
        using Workspace workspace = Core.Workspaces.Rent();
        using Snapshot snapshot = Core.Snapshots.Acquire();
        return workspace.Find(snapshot, key) is not null;
    }

    /// <summary>Removes an item, durably. Its bytes stay in the folder until they are compacted away.</summary>
    /// <returns>Whether there was one.</returns>
    public bool Delete(string key) => Wait(Writes.Delete(Core, key));

    /// <summary>Like <see cref="Delete"/>, but holds no thread while the disk is flushed.</summary>
    public Task<bool> DeleteAsync(string key) => DeleteAsync(key, CancellationToken.None);

    /// <inheritdoc cref="DeleteAsync(string)"/>
    /// <remarks>
    /// A token that is cancelled already prevents the write. After that it ends only the wait, and the write stands.
    /// </remarks>
    public Task<bool> DeleteAsync(string key, CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested
            ? Task.FromCanceled<bool>(cancellationToken)
            : WaitAsync(Writes.Delete(Core, key), cancellationToken);

    /// <summary>Removes many items, with one flush at the end. Not atomic.</summary>
    /// <returns>How many of the keys had an item.</returns>
    /// <exception cref="PartialWriteException">The write stopped early. A cancellation carries one as its inner exception.</exception>
    public long DeleteMany(IEnumerable<string> keys, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(keys);
        return Writes.Many(Core, keys, (workspace, key) => workspace.PrepareDelete(key), ItemWeight.Of, progress, cancellationToken).Replaced;
    }

    /// <summary>The keys of one scope, in order of insertion. It reads no other scope's.</summary>
    /// <exception cref="ArgumentException">The index has no scopes, or no key can have this one.</exception>
    public IReadOnlyList<string> KeysInScope(string scope)
    {
        ArgumentNullException.ThrowIfNull(scope);
        return Queries.KeysIn(Core, scope);
    }

    /// <summary>Removes the items that a scope holds when the call begins, as <see cref="DeleteMany"/> does.</summary>
    /// <returns>How many there were.</returns>
    public long DeleteScope(
        string scope, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        long deleted = DeleteMany(KeysInScope(scope), progress, cancellationToken);

        // Even a scope that looked empty may have items on the disk: from a write that failed, or until another
        // thread's delete is flushed.
        // An empty batch is refused in the one case, and waits in the other.
        Writes.Write(Core, new WriteBatch<string>()).Wait();
        return deleted;
    }

    /// <summary>The matches of a stored item, itself included: best first, ties by key.</summary>
    /// <exception cref="KeyNotFoundException">No item has the key.</exception>
    public IReadOnlyList<Match> QueryByKey(string key, QueryOptions? options = null, CancellationToken cancellationToken = default) =>
        Queries.ByKey(Core, key, Queries.RequestFor(Core, options, cancellationToken));

    /// <summary>Every matching pair once, found on all cores as the enumeration goes, in the state that the index had when it began.</summary>
    public IEnumerable<Pair> Pairs(IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default) =>
        PairFinder.Find(Core, progress, cancellationToken);

    /// <summary>The groups that have a duplicate, in order of insertion.</summary>
    public IReadOnlyList<Cluster> Clusters(
        ClusterKind kind = ClusterKind.Greedy, IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        ClustersPreferring(Preference.First, kind, progress, cancellationToken);

    /// <summary>
    /// Like <see cref="Clusters"/>, but keeps the preferred copies. Greedy clusters are formed in the order of the preference,
    /// so every duplicate still matches its kept item.
    /// </summary>
    /// <exception cref="InvalidOperationException">The preference needs content, and the index has none.</exception>
    public IReadOnlyList<Cluster> ClustersPreferring(
        Preference preference, ClusterKind kind = ClusterKind.Greedy, IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(preference);
        ThrowIfUndefined(kind, nameof(kind));
        using Snapshot snapshot = Core.Snapshots.Acquire();
        var order = TurnOrder.Of(preference, Core, snapshot, cancellationToken);
        return kind == ClusterKind.Greedy
            ? new GreedyClusterer(Core, snapshot, order).Run(progress, cancellationToken)
            : new ConnectedClusterer(Core, snapshot, order).Run(progress, cancellationToken);
    }

    /// <summary>Sizes and counts. It reads no file.</summary>
    public IndexStatistics GetStatistics() => Core.Statistics();

    /// <summary>The health of the buckets. It reads all the bucket maps.</summary>
    public BucketStatistics GetBucketStatistics(CancellationToken cancellationToken = default) => BucketCensus.Summarize(Core, cancellationToken);

    /// <summary>Brings a read-only index up to date with its writer. A writer is always up to date.</summary>
    /// <returns>Whether there were new writes.</returns>
    public bool Refresh() => Core.Refresh();

    /// <summary>Returns once every write so far is on the disk. Only <see cref="Durability.Relaxed"/> needs it.</summary>
    public void Flush() => FlushAsync().GetAwaiter().GetResult();

    /// <summary>Like <see cref="Flush"/>, but holds no thread while the disk is flushed. The token ends only the wait.</summary>
    public Task FlushAsync(CancellationToken cancellationToken = default)
    {
        _ = Core.Snapshots.Current;
        return cancellationToken.IsCancellationRequested
            ? Task.FromCanceled(cancellationToken)
            : Core.Writer.Flush().WaitAsync(cancellationToken);
    }

    /// <summary>
    /// Merges everything written so far into one segment without dead items, while reads and writes go on. Once earlier
    /// readers have finished, no byte of an item deleted before the call remains in any file of the index,
    /// unless <see cref="IndexStatistics.UndeletedFiles"/> says so.
    /// </summary>
    public void Compact(IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default) =>
        Core.Compact(progress, cancellationToken);

    /// <summary>Writes the index as it is now into a new folder, compacted, while reads and writes go on.</summary>
    public void Backup(string destination, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default) =>
        Engine.Backup.Write(Core, FolderAt(destination, Core.Folder.Files), progress, cancellationToken);

    /// <summary>
    /// Writes the items into a new index with other settings, in their order. An index without content can only have its
    /// signatures banded anew, so the shingling, folding and seed must stay.
    /// </summary>
    /// <exception cref="ArgumentException">The new space cannot take the items.</exception>
    public void Rebuild(string destination, Space space, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default) =>
        Engine.Rebuild.Write(Core, FolderAt(destination, Core.Folder.Files), SchemeOf(space), progress, cancellationToken);

    /// <summary>
    /// Flushes, closes the index and frees its lock. Reads in progress finish. It never throws: a failure is
    /// reported to <see cref="IndexOptions.OnEvent"/> and in <see cref="WriteFailure"/>.
    /// </summary>
    public void Dispose()
    {
        Core.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Like <see cref="Dispose"/>, without blocking the caller.</summary>
    public async ValueTask DisposeAsync()
    {
        await Core.CloseAsync().ConfigureAwait(false);
        GC.SuppressFinalize(this);
    }

    internal static SimilarityIndex Wrap(OpenIndex core) => core.Scheme.Accept(new Wrapper(core));

    private protected static TResult Wait<TResult>((TResult Result, PendingWrite Done) write)
    {
        write.Done.Wait();
        return write.Result;
    }

    private protected static async Task<TResult> WaitAsync<TResult>(
        (TResult Result, PendingWrite Done) write, CancellationToken cancellation)
    {
        await write.Done.WaitAsync(cancellation).ConfigureAwait(false);
        return write.Result;
    }

    private static SimilarityIndex Open(string path, IndexOptions? options, bool writable, Type? itemType)
    {
        IndexFolder folder = FolderAt(path);
        return Wrap(OpenIndex.Open(folder, options ?? new(), writable, stored => SchemeBinding.ThrowIfOtherItems(folder, stored, itemType)));
    }

    private static IndexFolder FolderAt(string path, IFileSystem? files = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return new IndexFolder(files ?? DiskFileSystem.Instance, path);
    }

    private static IndexFolder[] FoldersAt(IEnumerable<string> sources, string job)
    {
        ArgumentNullException.ThrowIfNull(sources);
        IndexFolder[] folders = [.. sources.Select(source => FolderAt(source))];
        return folders.Length > 0 ? folders : throw new ArgumentException($"A {job} needs at least one index.", nameof(sources));
    }

    private static Scheme SchemeOf(Space space) => space?.Scheme ?? throw new ArgumentNullException(nameof(space));

    private static void ThrowIfUndefined<TEnum>(TEnum value, string name)
        where TEnum : struct, Enum
    {
        if (!Enum.IsDefined(value))
        {
            throw new ArgumentOutOfRangeException(name, $"{value} is no {typeof(TEnum).Name}.");
        }
    }

    private sealed class Wrapper(OpenIndex core) : ISchemeVisitor<SimilarityIndex>
    {
        public SimilarityIndex Visit<T>(Scheme<T> scheme) => new SimilarityIndex<T>(core, scheme);
    }
}
