using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Sweeps;

namespace LshIndex.Orleans.Client;

/// <summary>
/// Takes all shards through the stages of one sweep. They work no further ahead than the caller reads. Disposing or
/// cancelling it ends their work.
/// </summary>
internal sealed class SweepRun(
    ShardRouter router, SharedSpace space, SweepGoal goal, IProgress<IndexProgress>? progress,
    CancellationToken cancellation) : IDisposable
{
    /// <summary>The total of a sweep's progress.</summary>
    public const int Steps = 1000;

    private readonly Guid _id = Guid.NewGuid();
    private readonly double[] _done = new double[router.Count];
    private Timer? _keeping;
    private CancellationTokenRegistration _cancelling;
    private long _positions;

    /// <summary>Runs the stages that find matches.</summary>
    public async IAsyncEnumerable<Pair> Search()
    {
        _keeping = new Timer(_ => Keep(isWanted: true), null, Sweep.Lease / 6, Sweep.Lease / 6);
        _cancelling = cancellation.Register(End);
        IEnumerable<Task<int>> beginnings = router.Numbers
            .Select(number => router.CallSweep(number, shard => shard.Begin(_id, goal, space.Digest), cancellation));
        _positions = (await Task.WhenAll(beginnings).ConfigureAwait(false)).Sum(positions => (long)positions);
        foreach (SweepStage stage in (SweepStage[])[SweepStage.Reduce, SweepStage.Score])
        {
            List<Task<(int Shard, SweepPage Page)>> awaited = [.. router.Numbers.Select(shard => Next(shard, stage))];
            while (awaited.Count > 0)
            {
                Task<(int Shard, SweepPage Page)> first = await Task.WhenAny(awaited).ConfigureAwait(false);
                (int shard, SweepPage page) = await first.ConfigureAwait(false);
                awaited.Remove(first);
                awaited.AddRange(page.IsLast ? [] : [Next(shard, stage)]);
                Report(shard, stage, page);
                foreach (PackedPair pair in page.Pairs)
                {
                    cancellation.ThrowIfCancellationRequested();
                    yield return pair.Unpack();
                }
            }
        }
    }

    /// <summary>The items that are, or have, a duplicate, in <see cref="KeyOrder"/>.</summary>
    public async IAsyncEnumerable<SketchedItem> Members()
    {
        await Search().CountAsync(cancellation).ConfigureAwait(false);
        var heads = new PriorityQueue<IAsyncEnumerator<SketchedItem>, string>(KeyOrder.Comparer);
        foreach (int shard in router.Numbers)
        {
            await Advance(MembersOf(shard).GetAsyncEnumerator(cancellation)).ConfigureAwait(false);
        }

        while (heads.TryDequeue(out IAsyncEnumerator<SketchedItem>? members, out _))
        {
            yield return members.Current;
            await Advance(members).ConfigureAwait(false);
        }

        async ValueTask Advance(IAsyncEnumerator<SketchedItem> members)
        {
            if (await members.MoveNextAsync().ConfigureAwait(false))
            {
                heads.Enqueue(members, members.Current.DecodeKey());
            }
        }
    }

    public void Dispose()
    {
        _cancelling.Dispose();
        End();
    }

    private void End()
    {
        _keeping?.Dispose();
        Keep(isWanted: false);
    }

    private async IAsyncEnumerable<SketchedItem> MembersOf(int shard)
    {
        for (var page = new SweepPage(); !page.IsLast;)
        {
            (_, page) = await Next(shard, SweepStage.Gather).ConfigureAwait(false);
            Report(shard, SweepStage.Gather, page);
            foreach (SketchedItem member in page.Members?.Unpack() ?? [])
            {
                yield return member;
            }
        }
    }

    private Task<(int Shard, SweepPage Page)> Next(int shard, SweepStage stage)
    {
        // After a failure of another shard, nobody awaits it.
        Task<(int, SweepPage)> next = Ask();
        next.Ignore();
        return next;

        async Task<(int, SweepPage)> Ask()
        {
            SweepPage page = await router.CallSweep(shard, grain => grain.Next(_id, stage, _positions), cancellation)
                .ConfigureAwait(false);
            return page.Failure is (int other, string message)
                ? throw new ShardUnavailableException(other, message)
                : (shard, page);
        }
    }

    /// <summary>The stages take equal shares. For members, the last quarter is left to their grouping.</summary>
    private void Report(int shard, SweepStage stage, SweepPage page)
    {
        _done[shard] = ((int)stage + (page.IsLast ? 1 : page.Done)) / (goal == SweepGoal.Pairs ? 2 : 4);
        progress?.Report(new IndexProgress((long)(Steps * _done.Average()), Steps));
    }

    private void Keep(bool isWanted)
    {
        foreach (int number in router.Numbers)
        {
            router.CallSweep(number, shard => shard.Keep(_id, isWanted), CancellationToken.None).Ignore();
        }
    }
}
