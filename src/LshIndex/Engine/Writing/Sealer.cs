using System.Diagnostics;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Gives ended segments their paged maps, in the background and oldest first, which frees the memory that they hold.</summary>
internal sealed class Sealer
{
    private readonly StorageContext _context;
    private readonly SnapshotSource _snapshots;
    private readonly SegmentLog _log;
    private readonly BackgroundJob _job;

    public Sealer(StorageContext context, SnapshotSource snapshots, SegmentLog log, Threads threads)
    {
        (_context, _snapshots, _log) = (context, snapshots, log);
        _job = new BackgroundJob(threads, "seal", SealAll);
    }

    public event Action? Sealed;

    public void Request() => _job.Request();

    /// <summary>Waits until no segment is left to seal, or sealing has failed. Not under the log's lock.</summary>
    public void Wait() => _job.Wait();

    /// <summary>Completes when at most one is left, or sealing has failed. Not under the log's lock.</summary>
    public Task WhenCaughtUp() => _job.When(() => Waiting(_snapshots.Current).Count() <= 1);

    private static IEnumerable<SegmentView> Waiting(Snapshot snapshot) => snapshot.Views[..^1].ToArray().Where(view => view.Segment is OpenSegment);

    private void SealAll()
    {
        try
        {
            while (_log.Failure is null && SealOldest())
            {
                _job.Progressed();
                Sealed?.Invoke();
            }
        }
        catch (Exception error)
        {
            _log.Fail(error);
        }
    }

    private bool SealOldest()
    {
        using Snapshot snapshot = _snapshots.Acquire();
        if (Waiting(snapshot).FirstOrDefault() is not { Segment: OpenSegment ended } view)
        {
            return false;
        }

        // The manifest that ends the segment comes before its bucket file.
        _log.Sync.SyncNow();
        using Activity? activity = Telemetry.Start("seal", _context.Folder);
        var maps = SegmentMaps.Build(_context, ended.File, view.Length, view.Count, view.HasBucketFile, builder =>
        {
            for (int ordinal = 0; ordinal < view.Count; ordinal++)
            {
                builder.AddOffset(ended.OffsetOf(ordinal));
            }

            new TableMerger([(ended, new Survivors(view.Count, 0, _ => true))]).WriteTables(builder, _context.Tables, CancellationToken.None);
        });
        var segment = new SealedSegment(ended.File, view.Length, maps);
        _log.Replace(ended, segment);
        segment.Release();
        _context.Events.Raise(IndexEventKind.Sealed, $"Sealed '{ended.File.File.Path}': {view.Count} writes in {view.Length} bytes.");
        return true;
    }
}
