using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Storage;

namespace LshIndex.Orleans.Shards;

/// <summary>
/// A shard's side of the three steps that add items if they are unique. No answer rests on a write that is not durable.
/// Thread-safe.
/// </summary>
internal sealed class UniqueGate(OpenIndex index)
{
    private readonly Claims _claims = new(index.Scheme);
    private int _removals;

    /// <summary>
    /// Runs a write that may remove items, and ends when it is durable. Until then a power cut could bring back an
    /// original, so checks wait for the disk. After a failure they always do.
    /// </summary>
    public async Task<TResult> Removing<TResult>(Func<Task<TResult>> write)
    {
        Interlocked.Increment(ref _removals);
        TResult result = await write().ConfigureAwait(false);
        Interlocked.Decrement(ref _removals);
        return result;
    }

    public async Task<KeyState[]> Claim(Round round, List<SketchedItem> items, bool replaces)
    {
        var claim = new Claim(round, items, replaces);
        var keys = new KeyState[items.Count];
        using (Workspace workspace = index.Workspaces.Rent())
        using (Snapshot snapshot = index.Snapshots.Acquire())
        {
            foreach ((int place, SketchedItem item) in items.Index())
            {
                keys[place] = replaces ? KeyState.Claimed : StateOf(item, workspace, snapshot);
                if (keys[place] == KeyState.Claimed)
                {
                    item.LoadInto(workspace.Searcher);
                    claim.Items.Add(new LooseItem<Claim>(item, claim, workspace.Searcher, index.Scheme));
                }
            }
        }

        if (claim.Items.Count < items.Count)
        {
            await ItemWriter.WhenDurable(index).ConfigureAwait(false);
        }

        if (claim.Items.Count > 0)
        {
            _claims.Add(claim);
        }

        return keys;
    }

    public async Task<PackedMatch?[]> Check(Round round, List<SketchedItem> items, CancellationToken cancellation)
    {
        SearchRequest request = SearchRequest.ForOriginals(index.Scheme) with { Top = 1, Cancellation = cancellation };
        ConcurrentDictionary<Claim, bool> rivals = new(concurrencyLevel: 1, capacity: 1);
        PackedMatch?[] originals = Search(items, request, (workspace, item) =>
        {
            // Claims first: an item becomes visible before its claim ends, so it is met in one place or the other.
            IReadOnlyCollection<LooseItem<Claim>> near = _claims.Near(workspace.Searcher, round);
            PackedMatch? original = StoredOriginal(workspace, item, request);
            _claims.AddRivals(workspace.Searcher, original is null ? near : [], rivals, cancellation);
            return original;
        });

        // A claim that is made from now on is followed by a check that meets this round's.
        if (!rivals.IsEmpty)
        {
            await Task.WhenAll(rivals.Keys.Select(rival => _claims.Settle(rival, round, cancellation))).ConfigureAwait(false);
            PackedMatch?[] again = Search(
                items[..originals.Length], request, (workspace, item) => StoredOriginal(workspace, item, request));

            // An original stands even if it has gone since, because its duplicate's rivals were not looked at.
            originals = [.. again.Zip(originals, (now, before) => now ?? before)];
        }

        if (Volatile.Read(ref _removals) > 0 || Array.Exists(originals, original => original is not null))
        {
            await ItemWriter.WhenDurable(index).ConfigureAwait(false);
        }

        return originals;
    }

    public Task<Outcome[]> Commit(Round round, int[] accepted) => _claims.TryTake(round) switch
    {
        null => Task.FromResult(new Outcome[accepted.Length]),
        { Replaces: true } claim => Removing(() => Commit(claim, accepted)),
        Claim claim => Commit(claim, accepted),
    };

    private async Task<Outcome[]> Commit(Claim claim, int[] accepted)
    {
        var outcomes = new Outcome[accepted.Length];
        PendingWrite? write;
        try
        {
            SketchedItem[] items = Array.ConvertAll(accepted, place => claim.Batch[place]);
            write = items.Length == 0 ? null : ItemWriter.Commit(index, items, deletes: false, Store);
        }
        finally
        {
            _claims.End(claim);
        }

        await (write?.WaitAsync(CancellationToken.None) ?? Task.CompletedTask).ConfigureAwait(false);
        return outcomes;

        void Store(Batch batch, PreparedFrames frames, int place)
        {
            if (claim.Replaces || batch.Find(frames.FrameAt(place).Head.Key) is null)
            {
                outcomes[place] = batch.Apply(frames, place) ? Outcome.Replaced : Outcome.Added;
            }
        }
    }

    private KeyState StateOf(SketchedItem item, Workspace workspace, Snapshot snapshot)
    {
        if (workspace.Find(snapshot, item.DecodeKey()) is not FrameRef found)
        {
            return KeyState.Claimed;
        }

        Frame frame = snapshot.Read(found, workspace.Stored);
        bool isSame = index.Scheme.StoresContent
            ? frame.Content(workspace.Content).SequenceEqual(item.Content)
            : frame.Head.Signature.SequenceEqual(item.Signature);
        return isSame ? KeyState.HoldsThisItem : KeyState.HoldsAnotherItem;
    }

    private PackedMatch?[] Search(List<SketchedItem> items, SearchRequest request, BatchSearch.Search<PackedMatch?> search)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        return BatchSearch.Run(index, snapshot, request, items, search, _ => 0);
    }

    /// <summary>
    /// The item under its own key is none: it is about to be replaced, or the commit will find the key taken.
    /// </summary>
    private PackedMatch? StoredOriginal(Workspace workspace, SketchedItem item, SearchRequest request)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        string key = item.DecodeKey();
        request = request with { KeyFilter = workspace.Find(snapshot, key) is null ? null : other => other != key };
        workspace.Searcher.CountQuery();
        Hit? best = workspace.Searcher.Order.Best(snapshot, workspace.Searcher.Search(snapshot, request));
        return best is Hit hit ? new PackedMatch(snapshot.Head(hit.Frame).Key.ToArray(), hit.Score, null) : null;
    }
}
