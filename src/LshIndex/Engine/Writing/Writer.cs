using LshIndex.Concurrency;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// The writing side of an open index: runs batches against the log, rolls full segments, and says when a write counts as done.
/// Thread-safe. It owns all background work.
/// </summary>
internal sealed class Writer : IDisposable
{
    // Leaves room for one more batch below the largest position.
    private const int MostPositions = 2_000_000_000;

    private static readonly TimeSpan RelaxedDelay = TimeSpan.FromMilliseconds(500);

    private readonly SegmentLog _log;
    private readonly Sealer _sealer;
    private readonly SegmentSizes _sizes;
    private readonly Batch _batch;
    private readonly ITimer? _relaxedTimer;
    private int _relaxedTimerIsSet;
    private bool _closing;

    public Writer(
        StorageContext context, Manifest manifest, SnapshotSource snapshots, IndexOptions options, Telemetry telemetry,
        Threads threads)
    {
        _sizes = new SegmentSizes(options);
        _log = new SegmentLog(context, manifest, snapshots, threads, flushes: !options.IsTemporary);
        _batch = new Batch(_log, snapshots, telemetry);
        _sealer = new Sealer(context, snapshots, _log, threads);
        _relaxedTimer = options.Durability == Durability.Relaxed ? threads.CreateTimer(FlushRelaxed) : null;
        Compactor = new Compactor(context, snapshots, _log, _sizes, Seal, threads, options.AutoCompact);
        _sealer.Sealed += Compactor.Nudge;
    }

    public Compactor Compactor { get; }

    public Exception? Failure => _log.Failure;

    /// <summary>The latest ticket that counts as done.</summary>
    public long DoneTicket => _relaxedTimer is null ? _log.Sync.SyncedTicket : _log.Sync.RecoverableTicket;

    /// <summary>Runs one atomic batch, alone, without waiting for the disk.</summary>
    /// <returns>
    /// A ticket that covers what it wrote and everything that it could see, and <see cref="PendingWrite.Sealing"/>.
    /// </returns>
    public (long Ticket, Task Sealing) Write(Action<Batch> fill)
    {
        // A batch is never left half done, though it may come from the progress handler of a call that is cancelled.
        using var interruption = Interruption.By(CancellationToken.None);
        bool rolled;
        long ticket;
        lock (_log.Lock)
        {
            ThrowIfUnwritable();
            if (rolled = _sizes.IsFull(_log.View.Active))
            {
                _log.Roll(withBucketFile: true, expectAsMany: true);
                _sealer.Request();
            }

            try
            {
                _batch.Begin();
                fill(_batch);
                ticket = _log.Commit();
            }
            catch (Exception error) when (_log.HasUncommittedFrames)
            {
                throw _log.Abandon(error);
            }

            Compactor.NoteDeadBytes(_batch.TakeDeadBytes());
            if (_relaxedTimer is not null && Interlocked.Exchange(ref _relaxedTimerIsSet, 1) == 0)
            {
                _relaxedTimer.Change(RelaxedDelay, Timeout.InfiniteTimeSpan);
            }
        }

        return (ticket, rolled ? _sealer.WhenCaughtUp() : Task.CompletedTask);
    }

    /// <summary>Completes when a write counts as done under the index's durability.</summary>
    public Task WhenDone(long ticket) => _log.Sync.WhenSynced(_relaxedTimer is null ? ticket : _log.Sync.SwitchTicket);

    /// <summary>Completes when everything written so far is on the disk.</summary>
    public Task Flush() => _log.Sync.WhenSynced(_log.Sync.LatestTicket);

    /// <summary>A flush that nobody waits for. Its failure shows in the next write.</summary>
    public void StartFlush() => _ = Flush().Exception;

    /// <summary>Refuses all further writes.</summary>
    public void Fail(Exception cause) => _log.Fail(cause);

    /// <summary>Never throws: a failure is reported as an event, and the next opening recovers.</summary>
    public void Dispose()
    {
        lock (_log.Lock)
        {
            _closing = true;
        }

        _relaxedTimer?.Dispose();
        Compactor.Dispose();
        Threads.Survive(() =>
        {
            Seal(_sizes.IsSealedOnClosing, forceBucketFile: false);
            Compactor.CatchUpIfOverdue();
            _log.Checkpoint();
        });
        _sealer.Wait();
        _log.Dispose();
    }

    private void ThrowIfUnwritable()
    {
        if (_closing)
        {
            throw SnapshotSource.Closed();
        }

        _log.ThrowIfUnwritable();
        if (_log.View.Positions >= MostPositions)
        {
            throw new IndexException($"The index holds {MostPositions} items and deletes, which is the limit. Compact it, or split it.");
        }
    }

    /// <summary>Seals the active segment if it holds anything and meets a condition, and waits until nothing is left to seal.</summary>
    private void Seal(Func<SegmentView, bool> condition, bool forceBucketFile)
    {
        lock (_log.Lock)
        {
            SegmentView active = _log.View.Active;
            if (active.Count > 0 && condition(active))
            {
                _log.Roll(forceBucketFile || active.Length >= _sizes.Small, expectAsMany: false);
                _sealer.Request();
            }
        }

        _sealer.Wait();
        _log.ThrowIfUnwritable();
    }

    private void FlushRelaxed()
    {
        Interlocked.Exchange(ref _relaxedTimerIsSet, 0);
        StartFlush();
    }
}
