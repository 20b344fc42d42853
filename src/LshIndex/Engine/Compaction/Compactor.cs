using System.Diagnostics;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Merges segments, one merge at a time: in the background when the policy says so, and all of them on request.</summary>
internal sealed class Compactor : IDisposable
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private const long LeastDeadBytesWorthSealing = 8 << 10;
    private const int OverdueSegments = 16;
    private const int LongestPauseInPeriods = 64;

    private readonly StorageContext _context;
    private readonly SnapshotSource _snapshots;
    private readonly SegmentLog _log;
    private readonly SegmentSizes _sizes;
    private readonly Action<Func<SegmentView, bool>, bool> _seal;
    private readonly BackgroundJob _job;
    private readonly ITimer? _timer;
    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _closing = new();
    private volatile string[] _damaged = [];
    private long _deadBytesSinceNudge;
    private long _ticketAtLastTick = -1;
    private volatile bool _ticked;
    private volatile Exception? _failure;
    private int _pause, _periodsToSkip;

    /// <param name="context">The index.</param>
    /// <param name="snapshots">Its snapshots.</param>
    /// <param name="log">Installs the merged segments.</param>
    /// <param name="sizes">Says which segments are small.</param>
    /// <param name="seal">Seals the active segment if it meets a condition, with a bucket file if the flag is set, and waits.</param>
    /// <param name="options">Says whether to run in the background, and by which clock.</param>
    public Compactor(StorageContext context, SnapshotSource snapshots, SegmentLog log, SegmentSizes sizes, Action<Func<SegmentView, bool>, bool> seal, IndexOptions options)
    {
        (_context, _snapshots, _log, _sizes, _seal) = (context, snapshots, log, sizes, seal);
        _job = new BackgroundJob("compact", RunInBackground);
        _timer = options.AutoCompact ? options.TimeProvider.CreateTimer(_ => Tick(), null, Period, Period) : null;
    }

    public Exception? Failure => _failure;

    /// <summary>Has the policy looked at the segments soon.</summary>
    public void Nudge()
    {
        if (_timer is not null && !_closing.IsCancellationRequested && Volatile.Read(ref _periodsToSkip) <= 0)
        {
            _job.Request();
        }
    }

    /// <summary>Under the log's lock.</summary>
    public void NoteDeadBytes(long bytes)
    {
        if ((_deadBytesSinceNudge += bytes) >= _sizes.Small)
        {
            _deadBytesSinceNudge = 0;
            Nudge();
        }
    }

    public void WaitUntilIdle() => _job.Wait();

    /// <summary>Seals the active segment and merges everything into one segment, with no dead frame and a sound bucket file.</summary>
    public void CompactAll(IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        try
        {
            InTurn(() => MergeAll(progress, either.Token), either.Token);
        }
        catch (OperationCanceledException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw SnapshotSource.Closed();
        }
    }

    /// <summary>After <see cref="Dispose"/>. Without this, an index that is only ever open for a moment would never be compacted.</summary>
    public void CatchUpIfOverdue()
    {
        Snapshot current = _snapshots.Current;
        bool isFarBehind = current.Views.Length > 2 * OverdueSegments || current.DeadBytes > Math.Max(0.4 * current.Length, _sizes.Small);
        if (_timer is not null && (isFarBehind || current.Views.Length > OverdueSegments))
        {
            Reporting(() => MergeByPolicy(idle: false, _sizes.Small, isFarBehind ? long.MaxValue : _sizes.QuickMerge, CancellationToken.None));
        }
    }

    /// <summary>Cancels the merge in progress and waits for it.</summary>
    public void Dispose()
    {
        _timer?.Dispose();
        _closing.Cancel();
        _turn.Wait();
        _job.Wait();
    }

    private SegmentLoad[] SealedPrefix(Snapshot snapshot) =>
    [
        .. snapshot.Views.ToArray()
            .TakeWhile(view => view.Segment is SealedSegment)
            .Select(view => new SegmentLoad(view.Length, view.Dead.UpsertBytes, view.Dead.DeleteBytes, _damaged.Contains(view.Segment.File.File.Path))),
    ];

    private void Tick()
    {
        if (Volatile.Read(ref _periodsToSkip) > 0)
        {
            Interlocked.Decrement(ref _periodsToSkip);
        }

        _ticked = true;
        Nudge();
    }

    private void InTurn(Action work, CancellationToken cancellation)
    {
        _turn.Wait(cancellation);
        try
        {
            work();
        }
        finally
        {
            _turn.Release();
        }
    }

    private void RunInBackground() => Reporting(() => InTurn(
        () =>
        {
            (bool ticked, _ticked) = (_ticked, false);
            long ticket = _log.Sync.LatestTicket;
            bool idle = ticked && ticket == _ticketAtLastTick;
            _ticketAtLastTick = ticked ? ticket : _ticketAtLastTick;
            MergeByPolicy(idle, ticked ? Math.Min(LeastDeadBytesWorthSealing, _sizes.Small) : _sizes.Small, long.MaxValue, _closing.Token);
        },
        _closing.Token));

    private void Reporting(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // Each attempt may write a whole segment, so a lasting failure is tried less and less often.
            _failure = error;
            _damaged = error is IndexDamagedException damage ? [.. _damaged.Union([damage.FilePath])] : _damaged;
            Volatile.Write(ref _periodsToSkip, _pause = Math.Clamp(2 * _pause, 1, LongestPauseInPeriods));
            _context.Events.Raise(IndexEventKind.CompactionFailed, $"Compacting '{_context.Folder.Path}' failed: {error.Message}", error);
        }
        catch (OperationCanceledException)
        {
            // The index is closing.
        }
    }

    private void MergeByPolicy(bool idle, long leastDeadBytes, long mostBytes, CancellationToken cancellation)
    {
        while (_log.Failure is null)
        {
            double worthSealing = Math.Max(CompactionPolicy.DeadShare / 2 * _snapshots.Current.Length, leastDeadBytes);
            _seal(active => active.Dead.UpsertBytes + active.Dead.DeleteBytes >= worthSealing, false);
            SegmentLoad[] segments = SealedPrefix(_snapshots.Current);
            if (CompactionPolicy.Choose(segments, idle) is not Range run || (segments[run].Sum(segment => segment.LiveBytes) is var bytes && bytes > mostBytes))
            {
                return;
            }

            Merge(run, bytes >= _sizes.Small, null, cancellation);
        }
    }

    private void MergeAll(IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        _seal(_ => true, true);
        Snapshot snapshot = _snapshots.Current;
        int count = SealedPrefix(snapshot).Length;
        if (count == 1 && snapshot.Views[0] is { Dead.Count: 0, HasBucketFile: true, Segment: SealedSegment only })
        {
            if (only.Maps.Check() is BucketFileException fault)
            {
                only.Maps.Rebuild(only.Maps.Current, fault);
            }
        }
        else if (count > 0)
        {
            Merge(0..count, withBucketFile: true, progress, cancellation);
        }
    }

    /// <summary>Sealed segments keep their places, and stay open, during this thread's turn: only merges remove any.</summary>
    private void Merge(Range run, bool withBucketFile, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using Activity? activity = Telemetry.Start("compact", _context.Folder);
        int length = run.End.Value - run.Start.Value;
        using var merge = new SegmentMerge(_snapshots.Current, run.Start.Value, length);
        SegmentView? output = merge.Write(_context, _log.ReserveNumber(), withBucketFile, progress, cancellation);
        try
        {
            _log.Replace(merge, output);
        }
        finally
        {
            output?.Segment.Release();
        }

        (_failure, _pause) = (_damaged.Length > 0 ? _failure : null, 0);
        _context.Events.Raise(
            IndexEventKind.Compacted,
            $"Compacted {length} {(length == 1 ? "segment" : "segments")} of '{_context.Folder.Path}' from {merge.Inputs.Sum(input => input.Length)} to {output?.Length ?? 0} bytes.");
    }
}
