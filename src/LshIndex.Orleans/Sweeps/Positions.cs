namespace LshIndex.Orleans.Sweeps;

/// <summary>A set of a snapshot's positions, a bit each. Thread-safe.</summary>
internal sealed class Positions(int count)
{
    private readonly ulong[] _bits = new ulong[(count >> 6) + 1];

    public void Add(int position) => Interlocked.Or(ref _bits[position >> 6], 1UL << position);

    public bool Contains(int position) => ((Volatile.Read(ref _bits[position >> 6]) >> position) & 1) != 0;
}

/// <summary>For each shard, the positions here whose items share a bucket with one of its. Thread-safe.</summary>
internal sealed class Candidates(int shards, int positions)
{
    private readonly Positions?[] _byTarget = new Positions?[shards];

    public Positions? For(int target) => Volatile.Read(ref _byTarget[target]);

    /// <summary>Reads what a <see cref="Reducer"/> wrote.</summary>
    public void Add(ReadOnlySpan<int> buckets)
    {
        while (!buckets.IsEmpty)
        {
            ReadOnlySpan<int> targets = Take(ref buckets), members = Take(ref buckets);
            foreach (int target in targets)
            {
                Positions wanted = For(target)
                    ?? LazyInitializer.EnsureInitialized(ref _byTarget[target], () => new Positions(positions));
                foreach (int position in members)
                {
                    wanted.Add(position);
                }
            }
        }
    }

    private static ReadOnlySpan<int> Take(scoped ref ReadOnlySpan<int> lists)
    {
        ReadOnlySpan<int> list = lists.Slice(1, lists[0]);
        lists = lists[(1 + list.Length)..];
        return list;
    }
}
