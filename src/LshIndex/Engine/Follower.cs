using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Keeps a read-only index up with a writer in another process, which may seal, compact and delete files at any moment.</summary>
internal sealed class Follower : IDisposable
{
    private readonly Lock _lock = new();
    private readonly StorageContext _context;
    private long? _generation;

    public Follower(StorageContext context, Manifest manifest, Expiry? expiry)
    {
        _context = context;
        Snapshots = new SnapshotSource(Load(manifest, null), expiry);
    }

    public SnapshotSource Snapshots { get; }

    /// <summary>Returns whether there were new writes. After a failure, the snapshot is as it was.</summary>
    public bool Refresh()
    {
        lock (_lock)
        {
            Snapshots.Expire();
            Snapshot earlier = Snapshots.Current;
            Snapshot next = Load(Manifest.Read(_context.Folder), earlier);
            Snapshots.Publish(next);
            foreach (SegmentView view in next.Views)
            {
                (view.Segment as SealedSegment)?.Maps.AdoptFileIfWritten();
            }

            return next.NextSequence != earlier.NextSequence;
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            Snapshots.Dispose();
        }
    }

    private Snapshot Load(Manifest manifest, Snapshot? earlier)
    {
        for (bool retried = false; ; retried = true)
        {
            if (manifest.Identity.Id != _context.Identity.Id)
            {
                throw new IndexMismatchException($"The folder '{_context.Folder.Path}' now holds another index. Open it again.");
            }

            try
            {
                (bool sameSegments, _generation) = (manifest.Generation == _generation, null);
                Snapshot loaded = sameSegments ? SnapshotLoader.CatchUp(_context, earlier!) : SnapshotLoader.Load(_context, manifest, earlier);
                _generation = manifest.Generation;
                return loaded;
            }
            catch (IndexDamagedException)
            {
                // A file may be gone because it was compacted, and a tail may be changing because it is being recovered.
                Manifest latest = Manifest.Read(_context.Folder);
                if (retried && latest.Generation == manifest.Generation)
                {
                    throw;
                }

                manifest = latest;
            }
        }
    }
}
