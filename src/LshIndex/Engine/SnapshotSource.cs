using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The newest snapshot of an open index. Readers take it without a lock; one thread at a time replaces it.</summary>
/// <param name="first">Its hold passes to this object.</param>
internal sealed class SnapshotSource(Snapshot first) : IDisposable
{
    private volatile Snapshot? _current = first;

    /// <summary>Without a hold: for its counts, or for the thread that may replace it.</summary>
    public Snapshot Current => _current ?? throw Closed();

    public static ObjectDisposedException Closed() => new("SimilarityIndex", "The index is closed.");

    /// <summary>The snapshot's files stay open until the caller disposes it, even past the closing of the index.</summary>
    public Snapshot Acquire()
    {
        while (true)
        {
            Snapshot snapshot = Current;
            if (snapshot.TryRetain())
            {
                return snapshot;
            }
        }
    }

    /// <summary>A snapshot of other segments brings its own hold, and the earlier one's is let go.</summary>
    public void Publish(Snapshot next)
    {
        Snapshot earlier = Current;
        _current = next;
        if (!next.SharesSegmentsWith(earlier))
        {
            earlier.Dispose();
        }
    }

    public void Dispose() => Interlocked.Exchange(ref _current, null)?.Dispose();
}
