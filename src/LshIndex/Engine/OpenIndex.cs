using System.Diagnostics;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The parts of an open index, and the order in which they start and stop.</summary>
internal sealed class OpenIndex : IDisposable
{
    private readonly Lock _closing = new();
    private readonly Writer? _writer;
    private readonly Follower? _follower;
    private bool _closed;

    private OpenIndex(IndexFolder folder, Manifest manifest, Scheme scheme, IndexOptions options, bool writable, IDisposable? folderLock)
    {
        using Activity? activity = Telemetry.Start("open", folder);
        (Scheme, Options) = (scheme, options);
        Context = SchemeBinding.ContextFor(folder, manifest.Identity, scheme, options, writable ? new WriteAccess(folderLock) : null);
        Expiry? expiry = scheme.MaxAge is TimeSpan maxAge ? new Expiry(maxAge, options.TimeProvider) : null;
        _follower = writable ? null : new Follower(Context, manifest, expiry);
        Snapshots = _follower?.Snapshots ?? new SnapshotSource(SnapshotLoader.Load(Context, manifest), expiry);
        Telemetry = new Telemetry(folder, Snapshots);
        Threads = new Threads(options, Context.Events);
        Workspaces = new WorkspacePool(scheme, Telemetry, new ShortcutContext(Context.Cache), compresses: !options.IsTemporary);
        Janitor = writable ? new Janitor(Context, Threads) : null;
        try
        {
            _writer = writable ? new Writer(Context, manifest, Snapshots, options, Telemetry, Threads) : null;
        }
        catch
        {
            Janitor?.Dispose();
            Telemetry.Dispose();
            Snapshots.Dispose();
            throw;
        }
    }

    public Scheme Scheme { get; }

    public IndexOptions Options { get; }

    public StorageContext Context { get; }

    public IndexFolder Folder => Context.Folder;

    public SnapshotSource Snapshots { get; }

    public WorkspacePool Workspaces { get; }

    public Telemetry Telemetry { get; }

    public Threads Threads { get; }

    public Janitor? Janitor { get; }

    public Writer? WriterIfAny => _writer;

    public Writer Writer => _writer ?? throw new NotSupportedException($"The index '{Folder.Path}' is open for reading only.");

    public static OpenIndex Create(IndexFolder folder, Scheme scheme, IndexOptions options)
    {
        options.Validate();
        using var creation = IndexCreation.OfEmptyIndex(folder);
        Manifest manifest = creation.WriteManifest(SchemeBinding.NewIdentity(scheme), null, 1);
        return WithLock(creation.Finish(), folderLock => new OpenIndex(folder, manifest, scheme, options, writable: true, folderLock));
    }

    public static OpenIndex OpenOrCreate(IndexFolder folder, Scheme scheme, IndexOptions options)
    {
        try
        {
            if (!folder.HoldsIndex)
            {
                return Create(folder, scheme, options);
            }
        }
        catch (IndexException) when (folder.HoldsIndex)
        {
            // Someone else has just created it.
        }

        return Open(folder, options, writable: true, Check);

        void Check(Scheme stored) => SchemeBinding.ThrowIfDifferent(folder, stored, scheme.AsMeantFor(stored), "requested");
    }

    /// <summary>Makes a new index that exists only once <paramref name="fill"/> has succeeded and all is on the disk.</summary>
    public static void Build(
        IndexFolder folder, Scheme scheme, IndexOptions options, Action<OpenIndex> fill, CancellationToken cancellation)
    {
        using var creation = IndexCreation.OfCopy(folder);
        Manifest manifest = creation.WriteManifest(SchemeBinding.NewIdentity(scheme), null, 1);

        // What the new index does while it is filled is not the application's concern, but a shortage of threads is.
        Action<IndexEvent>? handler = options.OnEvent;
        Action<IndexEvent> onEvent = raised => (raised.Kind == IndexEventKind.ThreadUnavailable ? handler : null)?.Invoke(raised);
        options = options with { Durability = Durability.Full, IsTemporary = false, OnEvent = onEvent };
        var index = new OpenIndex(creation.Draft, manifest, scheme, options, writable: true, folderLock: null);
        using (index)
        {
            try
            {
                fill(index);
            }
            catch (Exception error)
            {
                // Or closing would seal and merge what is about to be deleted.
                index.Writer.Fail(error);
                throw;
            }
        }

        if (index.Writer.Failure is Exception failure)
        {
            throw new IndexException($"Could not write the index '{folder.Path}': {failure.Message}", failure);
        }

        creation.FinishCopy(cancellation);
    }

    /// <param name="folder">The index.</param>
    /// <param name="options">How it behaves.</param>
    /// <param name="writable">False opens it beside any writer, and changes nothing in the folder.</param>
    /// <param name="check">Throws to refuse the stored scheme, before anything is written.</param>
    public static OpenIndex Open(IndexFolder folder, IndexOptions options, bool writable, Action<Scheme>? check = null)
    {
        options.Validate();
        folder.ThrowIfNoIndex();

        // Read before locking too, so that no lock file is put among files that only look like an index.
        Manifest unlocked = Manifest.Read(folder);
        return writable ? WithLock(folder.Lock(), folderLock => Start(Manifest.Read(folder), folderLock)) : Start(unlocked, null);

        OpenIndex Start(Manifest manifest, IDisposable? folderLock)
        {
            Scheme scheme = SchemeBinding.Restore(folder, manifest.Identity);
            check?.Invoke(scheme);
            return new OpenIndex(folder, manifest, scheme, options, writable, folderLock);
        }
    }

    public bool Refresh()
    {
        _ = Snapshots.Current;
        return _follower?.Refresh() ?? false;
    }

    public void Compact(IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        Writer.Compactor.CompactAll(progress, cancellation);
        Janitor!.Finish();
    }

    public void ThrowIfWithoutContent(string action)
    {
        if (!Scheme.StoresContent)
        {
            throw new InvalidOperationException($"The index '{Folder.Path}' was created without content, so it cannot {action}. It holds only keys and signatures.");
        }
    }

    public IndexStatistics Statistics()
    {
        using Snapshot snapshot = Snapshots.Acquire();
        Segment[] segments = [.. snapshot.Views.ToArray().Select(view => view.Segment)];
        SearchWork work = Telemetry.Work;
        return new IndexStatistics
        {
            Count = snapshot.LiveCount,
            Segments = segments.Length,
            Bytes = snapshot.Length + segments.OfType<SealedSegment>().Sum(segment => segment.Maps.FileLength),
            DeadShare = snapshot.DeadShare,
            MemoryBytes = Context.Cache.Bytes + Context.Cache.Lent
                + segments.OfType<OpenSegment>().Sum(segment => segment.MemoryInUse),
            Queries = work.Queries,
            Scans = work.Scans,
            Candidates = work.Candidates,
            Scored = work.Scored,
            CappedSearches = work.Capped,
            CompactionFailure = _writer?.Compactor.Failure,
            UndeletedFiles = Janitor?.Refused ?? 0,
        };
    }

    /// <summary>Closes on a thread of its own; or on this one, if no other can be started.</summary>
    public Task CloseAsync()
    {
        var closed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (Context.Events.IsHandlingOnThisThread || Threads.TryStart("close", Close) is null)
        {
            Close();
        }

        return closed.Task;

        void Close()
        {
            Threads.Survive(Dispose);
            Threads.Answer(closed);
        }
    }

    public void Dispose()
    {
        if (Context.Events.IsHandlingOnThisThread)
        {
            // Closing waits for the work that raised the event.
            Threads.TryStart("close", Dispose);
            return;
        }

        lock (_closing)
        {
            if (!_closed)
            {
                _closed = true;
                _writer?.Dispose();
                Janitor?.Dispose();
                if (_writer is { Failure: null })
                {
                    Threads.Survive(() => Janitor!.DeleteAllBut(Snapshots.Current));
                }

                _follower?.Dispose();
                Telemetry.Dispose();
                Snapshots.Dispose();
                Context.Cache.DropSpares();
                Context.Access?.Dispose();
            }
        }
    }

    private static OpenIndex WithLock(IDisposable folderLock, Func<IDisposable, OpenIndex> start)
    {
        try
        {
            return start(folderLock);
        }
        catch
        {
            folderLock.Dispose();
            throw;
        }
    }
}
