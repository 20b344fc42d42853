using System.Collections.Concurrent;

namespace LshIndex.Orleans.Sweeps;

/// <summary>
/// The sweeps in progress on a shard. One whose caller has gone silent ends, and so lets go of its snapshot.
/// Thread-safe.
/// </summary>
internal sealed class OpenSweeps : IDisposable
{
    private readonly ConcurrentDictionary<Guid, (Sweep Sweep, Timer Lease)> _open = [];

    public Sweep this[Guid id] => _open.TryGetValue(id, out (Sweep Sweep, Timer) open)
        ? open.Sweep
        : throw new IndexException("It has lost its part of the search, as by a restart. Begin again.");

    public void Add(Sweep sweep) =>
        _open[sweep.Id] =
            (sweep, new Timer(_ => Keep(sweep.Id, isWanted: false), null, Sweep.Lease, Timeout.InfiniteTimeSpan));

    public bool Keep(Guid id, bool isWanted)
    {
        if (!isWanted && _open.TryRemove(id, out (Sweep Sweep, Timer Lease) ended))
        {
            ended.Lease.Dispose();
            ended.Sweep.Dispose();
        }

        return _open.TryGetValue(id, out (Sweep, Timer Lease) open)
            && open.Lease.Change(Sweep.Lease, Timeout.InfiniteTimeSpan);
    }

    public void Dispose()
    {
        foreach (Guid id in _open.Keys)
        {
            Keep(id, isWanted: false);
        }
    }
}
