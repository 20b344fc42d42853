using System.Diagnostics;
using LshIndex.Concurrency;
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
    private readonly MergeTurn _turn = new();
    private volatile string[] _damaged = [];
    private long _deadBytesSinceNudge;
    private long _sequenceAtLastTick = -1;
    private Occasion _occasion;
    private volatile Exception? _failure;
    private int _pause, _periodsToSkip;

    /// <param name="context">The index.</param>
    /// <param name="snapshots">Its snapshots.</param>
    /// <param name="log">Installs the merged segments.</param>
    /// <param name="sizes">Says which segments are small.</param>
    /// <param name="seal">Seals the active segment if it meets a condition, with a bucket file if the flag is set, and waits.</param>
    /// <param name="threads">Gives it its thread and timer.</param>
    /// <param name="inBackground">Whether it merges without being asked.</param>
    public Compactor(
        StorageContext context, SnapshotSource snapshots, SegmentLog log, SegmentSizes sizes,
        Action<Func<SegmentView, bool>, bool> seal, Threads threads, bool inBackground)
    {
        (_context, _snapshots, _log, _sizes, _seal) = (context, snapshots, log, sizes, seal);
        _job = new BackgroundJob(threads, "compact", RunInBackground);
        _timer = inBackground ? threads.CreateTimer(Tick) : null;
        _timer?.Change(Period, Period);
    }

    /// <summary>Why the policy is asked. Each is worth more merging than the one before.</summary>
    private enum Occasion
    {
        Change,
        Tick,
        IdleTick,
    }

    public Exception? Failure => _failure;

    /// <summary>Has the policy look at the segments.</summary>
    public void Nudge() => Consider(Occasion.Change);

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
        if (_turn.IsHeldByThisThread || _context.Events.IsHandlingOnThisThread)
        {
            throw new InvalidOperationException(
                "An index cannot be compacted from its event handler, or from the progress handler of a compaction.");
        }

        try
        {
            _turn.Run(MergeAll, progress, cancellation);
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
        Reporting(Expire);
        Snapshot current = _snapshots.Current;
        bool isFarBehind = current.Views.Length > 2 * OverdueSegments || current.DeadBytes > Math.Max(0.4 * current.Length, _sizes.Small);
        if (_timer is not null && (isFarBehind || current.Views.Length > OverdueSegments))
        {
            long mostBytes = isFarBehind ? long.MaxValue : _sizes.QuickMerge;
            Reporting(() => MergeByPolicy(Occasion.Change, mostBytes, CancellationToken.None));
        }
    }

    /// <summary>Cancels the merge in progress and waits for it.</summary>
    public void Dispose()
    {
        _timer?.Dispose();
        _turn.Dispose();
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

        if (Volatile.Read(ref _periodsToSkip) <= 0 && !_turn.IsClosing)
        {
            Reporting(Expire);
        }

        long sequence = _snapshots.Current.NextSequence;
        Consider(Interlocked.Exchange(ref _sequenceAtLastTick, sequence) == sequence ? Occasion.IdleTick : Occasion.Tick);
    }

    /// <summary>Items expire with no write, and only those whose deaths are published are compacted away.</summary>
    private void Expire()
    {
        if (_snapshots.Expiry is not null)
        {
            lock (_log.Lock)
            {
                _snapshots.Expire();
            }
        }
    }

    /// <summary>Starts a thread only when there is work for it.</summary>
    private void Consider(Occasion occasion)
    {
        if (_timer is null || _turn.IsClosing || _log.Failure is not null || Volatile.Read(ref _periodsToSkip) > 0)
        {
            return;
        }

        Snapshot current = _snapshots.Current;
        SegmentLoad[] segments = SealedPrefix(current);
        bool awaitsSealing = occasion != Occasion.Change && segments.Length < current.Views.Length - 1;
        if (awaitsSealing || IsWorthSealing(current.Active, occasion)
            || CompactionPolicy.Choose(segments, occasion == Occasion.IdleTick) is not null)
        {
            if (occasion != Occasion.Change)
            {
                Interlocked.Exchange(ref _occasion, occasion);
            }

            _job.Request();
        }
    }

    private bool IsWorthSealing(SegmentView active, Occasion occasion)
    {
        long least = occasion == Occasion.Change ? _sizes.Small : Math.Min(LeastDeadBytesWorthSealing, _sizes.Small);
        long dead = active.Dead.UpsertBytes + active.Dead.DeleteBytes;
        return dead >= Math.Max(CompactionPolicy.DeadShare / 2 * _snapshots.Current.Length, least);
    }

    private void RunInBackground() => Reporting(() => _turn.Run(
        (_, closing) => MergeByPolicy(Interlocked.Exchange(ref _occasion, Occasion.Change), long.MaxValue, closing), null,
        CancellationToken.None));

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

    private void MergeByPolicy(Occasion occasion, long mostBytes, CancellationToken cancellation)
    {
        while (_log.Failure is null)
        {
            _seal(active => IsWorthSealing(active, occasion), false);
            SegmentLoad[] segments = SealedPrefix(_snapshots.Current);
            if (CompactionPolicy.Choose(segments, occasion == Occasion.IdleTick) is not Range run
                || (segments[run].Sum(segment => segment.LiveBytes) is var bytes && bytes > mostBytes))
            {
                return;
            }

            Merge(run, bytes >= _sizes.Small, null, cancellation);
        }
    }

    private void MergeAll(IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        Expire();
        _seal(_ => true, true);
        Snapshot snapshot = _snapshots.Current;
        int count = SealedPrefix(snapshot).Length;
        bool isCompact = count == 1
            && snapshot.Views[0] is { Dead.Count: 0, HasBucketFile: true, Segment: SealedSegment only }
            && HasSoundFile(only.Maps, cancellation);
        if (count > 0 && !isCompact)
        {
            Merge(0..count, withBucketFile: true, progress, cancellation);
        }
    }

    /// <summary>
    /// False when a bad bucket file cannot be replaced. A merge then writes one under a new name, or says why it
    /// cannot.
    /// </summary>
    private static bool HasSoundFile(SegmentMaps maps, CancellationToken cancellation)
    {
        if (maps.Check(cancellation) is not BucketFileException fault)
        {
            return true;
        }

        using var interruption = Interruption.By(cancellation);
        maps.Rebuild(maps.Loaded, fault);
        return maps.Check(cancellation) is null;
    }

    /// <summary>Sealed segments keep their places, and stay open, during this thread's turn: only merges remove any.</summary>
    private void Merge(Range run, bool withBucketFile, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using Activity? activity = Telemetry.Start("compact", _context.Folder);
        int length = run.End.Value - run.Start.Value;
        using var interruption = Interruption.By(cancellation);
        using var merge = new SegmentMerge(_snapshots.Current, run.Start.Value, length);
        SegmentView? output = merge.Write(_context, _log.ReserveNumber(), withBucketFile, progress, cancellation);
        try
        {
            using var uninterrupted = Interruption.By(CancellationToken.None);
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
