using LshIndex.Hashing;
using LshIndex.Orleans.Client;
using LshIndex.Storage;

namespace LshIndex.Orleans.Sweeps;

/// <summary>
/// Groups all shards' band keys, a slice of a band at a time, and tells each shard which of its items share a bucket with
/// which shards. It names no pairs, so a crowded bucket costs no more than its size. The shards take the slices in turn.
/// </summary>
internal sealed class Reducer(Sweep sweep, ShardRouter router)
{
    private const int EntriesASlice = 1 << 20;

    private readonly Buffer<ulong> _entries = new(), _scratch = new();
    private readonly Buffer<(int Shard, int Position)> _owners = new();
    private readonly List<(int Shard, int First, int End)> _parts = [];

    public async Task Run(int bands, long allPositions)
    {
        int slices = (int)(allPositions / EntriesASlice) + 1, turns = sweep.Plan.HasReducers ? bands * slices : 0;
        for (int turn = sweep.Number; turn < turns; turn += router.Count)
        {
            (int band, int slice) = Math.DivRem(turn, slices);
            IEnumerable<Task<Immutable<ulong[]>>> emissions = router.Numbers
                .Select(number => router.CallSweep(number, shard => shard.Emit(sweep.Id, band, slice, slices), sweep.Ending));
            Immutable<ulong[]>[] emitted = await Task.WhenAll(emissions).ConfigureAwait(false);
            IEnumerable<Task> nominations =
                from owner in Group(emitted).Index()
                where owner.Item.Count > 0
                select router.CallSweep(
                    owner.Index, shard => shard.Nominate(sweep.Id, owner.Item.ToArray().AsImmutable()), sweep.Ending);
            await Task.WhenAll(nominations).ConfigureAwait(false);
            sweep.Done = (turn + 1.0) / turns;
        }
    }

    /// <returns>By shard, in the form of <see cref="Messages.ISweepGrain.Nominate"/>.</returns>
    private List<int>[] Group(Immutable<ulong[]>[] emitted)
    {
        _entries.Clear();
        _owners.Clear();
        foreach ((int shard, Immutable<ulong[]> part) in emitted.Index())
        {
            foreach (ulong entry in part.Value)
            {
                _entries.Add(BucketEntry.Of(BucketEntry.Fingerprint(entry), _owners.Count));
                _owners.Add((shard, BucketEntry.Ordinal(entry)));
            }
        }

        List<int>[] nominations = [.. emitted.Select(_ => new List<int>())];
        ReadOnlySpan<ulong> sorted = BucketEntry.Sort(_entries.Span, _scratch);
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (++end < sorted.Length && BucketEntry.Fingerprint(sorted[end]) == BucketEntry.Fingerprint(sorted[first]))
            {
            }

            if (end - first > 1)
            {
                Nominate(sorted[first..end], nominations);
            }
        }

        return nominations;
    }

    /// <summary>The sort has kept each shard's entries together.</summary>
    private void Nominate(ReadOnlySpan<ulong> bucket, List<int>[] nominations)
    {
        _parts.Clear();
        for (int first = 0, end = 0; first < bucket.Length; first = end)
        {
            while (++end < bucket.Length && OwnerOf(bucket[end]).Shard == OwnerOf(bucket[first]).Shard)
            {
            }

            _parts.Add((OwnerOf(bucket[first]).Shard, first, end));
        }

        foreach ((int source, int first, int end) in _parts)
        {
            int[] targets = [.. _parts.Select(part => part.Shard)
                .Where(target => sweep.Plan.Sends(source, target) && (target != source || end - first > 1))];
            if (targets.Length > 0)
            {
                nominations[source].AddRange([targets.Length, .. targets, end - first]);
                foreach (ulong entry in bucket[first..end])
                {
                    nominations[source].Add(OwnerOf(entry).Position);
                }
            }
        }
    }

    private (int Shard, int Position) OwnerOf(ulong entry) => _owners.Span[BucketEntry.Ordinal(entry)];
}
