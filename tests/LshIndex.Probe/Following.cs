using LshIndex.TestChild;

namespace LshIndex.Probe;

/// <summary>A writer and its follower, for two processes. The writer goes on until the follower leaves a file beside the index.</summary>
internal static class Following
{
    private const int StepsACompaction = 100, CompactionsToFollow = 5, LeastRefreshes = 30;

    public static void Lead(string path)
    {
        Exception? failure = null;
        var options = new IndexOptions
        {
            SegmentSize = 32 << 10,
            Durability = Durability.Relaxed,
            OnEvent = raised => failure ??= raised.Kind is IndexEventKind.CompactionFailed or IndexEventKind.WriteFailed ? raised.Exception : null,
        };
        using (SimilarityIndex<string> index = SimilarityIndex.Create(path, Space.Text(), options))
        {
            for (int step = 1; !File.Exists(path + ".followed"); step++)
            {
                Workload.Apply(index, step);
                if (step % StepsACompaction == 0)
                {
                    index.Compact();
                }
            }
        }

        Expect.Same([], failure is null ? [] : new[] { failure });
        Expect.Intact(path);
    }

    public static void Follow(string path)
    {
        try
        {
            SpinWait.SpinUntil(() => SimilarityIndex.Exists(path));
            using SimilarityIndex<string> follower = SimilarityIndex.OpenRead<string>(path);
            SpinWait.SpinUntil(() => follower.Refresh() && Workload.LastStep(follower) > StepsACompaction);
            Expect.Throws<IndexLockedException>(() => SimilarityIndex.Open(path));
            using SimilarityIndex<string> stale = SimilarityIndex.OpenRead<string>(path);
            var model = new Model();
            int end = Workload.LastStep(stale) + (CompactionsToFollow * StepsACompaction);
            for (int refreshes = 0; refreshes < LeastRefreshes || Workload.LastStep(follower) < end; refreshes++)
            {
                SpinWait.SpinUntil(follower.Refresh);
                model.Require(follower);
            }

            // Its files were compacted away long ago.
            new Model().Require(stale);
        }
        finally
        {
            File.WriteAllText(path + ".followed", "");
        }
    }

    /// <summary>What the index must hold after each step.</summary>
    private sealed class Model
    {
        private readonly OrderedDictionary<string, string> _items = [];
        private int _step;

        public void Require(SimilarityIndex<string> index)
        {
            for (int last = Workload.LastStep(index); _step < last;)
            {
                foreach ((string key, string? text) in Workload.Step(++_step))
                {
                    _items.Remove(key);
                    if (text is not null)
                    {
                        _items.Add(key, text);
                    }
                }
            }

            Expect.Same(_items, index);
            Expect.That(_items.Take(20).All(item => index.Query(item.Value).Contains(new Match(item.Key, 1))));
        }
    }
}
