using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The newest snapshot of an open index. Readers take it without a lock; one thread at a time replaces it.</summary>
/// <param name="first">Its hold passes to this object.</param>
/// <param name="expiry">Null where items live for good.</param>
internal sealed class SnapshotSource(Snapshot first, Expiry? expiry) : IDisposable
{
    private volatile Snapshot? _current = first;

    // Items expire with no write, so readers take them out themselves. Each goes on from where the last one got.
    private volatile Sweep? _lastSweep;

    public Expiry? Expiry => expiry;

    /// <summary>
    /// Without a hold, and with the items that have expired since <see cref="Expire"/>: for the thread that may replace
    /// it.
    /// </summary>
    public Snapshot Current => _current ?? throw Closed();

    public long LiveCount
    {
        get
        {
            using Snapshot snapshot = Acquire();
            return snapshot.LiveCount;
        }
    }

    public static ObjectDisposedException Closed() => new("SimilarityIndex", "The index is closed.");

    /// <summary>
    /// The index now, without what has expired. Its files stay open until the caller disposes it, even past the closing
    /// of the index.
    /// </summary>
    public Snapshot Acquire()
    {
        while (true)
        {
            Snapshot snapshot = Current;
            if (snapshot.TryRetain())
            {
                return expiry is null ? snapshot : UnexpiredOrRelease(snapshot);
            }
        }
    }

    /// <summary>
    /// For the thread that may replace the snapshot: publishes the deaths of expired items, and returns their bytes.
    /// </summary>
    public long Expire()
    {
        Snapshot earlier = Current;
        if (expiry is null || Unexpired(earlier) is var next && next == earlier)
        {
            return 0;
        }

        Publish(next);
        return next.DeadBytes - earlier.DeadBytes;
    }

    /// <summary>A snapshot of other segments brings its own hold, and the earlier one's is let go.</summary>
    public void Publish(Snapshot next)
    {
        Snapshot earlier = Current;
        (_current, _lastSweep) = (next, null);
        if (!next.SharesSegmentsWith(earlier))
        {
            earlier.Dispose();
        }
    }

    public void Dispose() => Interlocked.Exchange(ref _current, null)?.Dispose();

    private Snapshot UnexpiredOrRelease(Snapshot held)
    {
        try
        {
            return Unexpired(held);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    /// <summary>The result shares the hold.</summary>
    private Snapshot Unexpired(Snapshot published)
    {
        Snapshot start = _lastSweep is Sweep last && last.Published == published ? last.Result : published;
        Snapshot result = start.WithoutWrittenBy(expiry!.Cutoff);
        if (result != start)
        {
            _lastSweep = new Sweep(published, result);
        }

        return result;
    }

    private sealed record Sweep(Snapshot Published, Snapshot Result);
}
