using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Shards;

/// <summary>
/// One round's items that belong on a shard, from their announcement until they are visible there or given up.
/// </summary>
internal sealed class Claim(Round round, List<SketchedItem> batch, bool replaces)
{
    public Round Round => round;

    /// <summary>All that the round sent, claimed or not.</summary>
    public List<SketchedItem> Batch => batch;

    public bool Replaces => replaces;

    public List<LooseItem<Claim>> Items { get; } = [];

    public long MadeAt { get; } = Environment.TickCount64;

    public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>
/// A shard's claims. They live only in its memory, and it stores an item only under a claim that it still has, so no
/// failure lets two near-copies in. Of two rounds whose items match, the older overtakes the younger and the younger
/// waits for the older, so none wait in a circle. Thread-safe.
/// </summary>
internal sealed class Claims(Scheme scheme)
{
    /// <summary>How long a younger round waits before it takes an older one's caller for dead.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan Abandoned = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<Guid, Claim> _open = [];
    private readonly LooseItems<Claim> _items = new(scheme);
    private long _tidiedAt = Environment.TickCount64;

    public void Add(Claim claim)
    {
        DropAbandoned();
        claim.Items.ForEach(_items.Add);
        _open[claim.Round.Id] = claim;
    }

    /// <summary>Of all who try, one gets the claim, and must <see cref="End"/> it. Its items count until then.</summary>
    public Claim? TryTake(Round round) => _open.TryRemove(round.Id, out Claim? claim) ? claim : null;

    public void End(Claim claim)
    {
        claim.Items.ForEach(_items.Remove);
        claim.Ended.SetResult();
    }

    /// <summary>Other calls' items that share a bucket with the searcher's.</summary>
    public IReadOnlyCollection<LooseItem<Claim>> Near(Searcher searcher, Round round) =>
        _items.Candidates(searcher, claim => claim.Round.Call != round.Call);

    /// <summary>Adds the claims of those items that would make the searcher's a duplicate.</summary>
    public void AddRivals(Searcher searcher, IEnumerable<LooseItem<Claim>> near, ConcurrentDictionary<Claim, bool> rivals,
        CancellationToken cancellation)
    {
        foreach (LooseItem<Claim> item in near)
        {
            if (!rivals.ContainsKey(item.Owner) && _items.ScoreAsOriginal(searcher, item.Item, cancellation) is not null)
            {
                rivals[item.Owner] = true;
            }
        }
    }

    /// <summary>Completes once a rival's items are visible, or can no longer be stored under its claim.</summary>
    public async Task Settle(Claim rival, Round round, CancellationToken cancellation)
    {
        if (rival.Round.IsOlderThan(round))
        {
            await rival.Ended.Task.WaitAsync(Patience, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // A claim that cannot be taken is ending, or a moment from being open.
        do
        {
            cancellation.ThrowIfCancellationRequested();
            Drop(rival);
            await rival.Ended.Task.WaitAsync(TimeSpan.FromMilliseconds(20), cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!rival.Ended.Task.IsCompleted);
    }

    private void Drop(Claim claim)
    {
        if (TryTake(claim.Round) is not null)
        {
            End(claim);
        }
    }

    private void DropAbandoned()
    {
        long limit = Environment.TickCount64 - (long)Abandoned.TotalMilliseconds;
        if (Volatile.Read(ref _tidiedAt) < limit)
        {
            Volatile.Write(ref _tidiedAt, Environment.TickCount64);
            _open.Values.Where(claim => claim.MadeAt < limit).ToList().ForEach(Drop);
        }
    }
}
