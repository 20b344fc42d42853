using LshIndex.Benchmarks.Corpora;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>The steps that many sections time.</summary>
internal static class Indexes
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(50);

    /// <summary>The seconds to create, fill and close an index, sealing included.</summary>
    public static double Build<T>(string path, Space<T> space, IEnumerable<KeyValuePair<string, T>> items, IndexOptions? options = null) => Timing.Of(() =>
    {
        SimilarityIndex<T> index = SimilarityIndex.Create(path, space, options);
        using (index)
        {
            index.UpsertMany(items);
        }

        ThrowIf(index.WriteFailure);
    });

    /// <summary>Runs small builds until their code is optimised.</summary>
    public static void WarmUpBuilding<T>(string path, Space<T> space, IEnumerable<KeyValuePair<string, T>> items) => Timing.WarmUp(() =>
    {
        Build(path, space, items.Take(20_000), new IndexOptions { SegmentSize = 4 << 20 });
        Directory.Delete(path, recursive: true);
    });

    /// <summary>Leaves an index idle until background compaction has no more to do, and returns the seconds that took.</summary>
    public static double Settle(string path, IndexOptions? options = null) => Timing.Of(() =>
    {
        using SimilarityIndex index = SimilarityIndex.Open(path, (options ?? new()) with { TimeProvider = new HurriedTimers() });
        for (int segments = -1; segments != (segments = index.GetStatistics().Segments);)
        {
            Thread.Sleep(6 * Tick);
            index.Core.Writer.Compactor.WaitUntilIdle();
        }

        ThrowIf(index.GetStatistics().CompactionFailure);
    });

    /// <summary>Lists all pairs of an index that holds the start of a corpus.</summary>
    public static PairsCost Pairs(SimilarityIndex index)
    {
        (long all, long planted, long candidates) = (0, 0, index.GetStatistics().Candidates);
        double seconds = Timing.Of(() =>
        {
            foreach (Pair pair in index.Pairs())
            {
                (int a, int b) = (Planting.Number(pair.A), Planting.Number(pair.B));
                planted += Planting.IsPlanted(Math.Max(a, b)) && Planting.OriginalOf(Math.Max(a, b)) == Math.Min(a, b) ? 1 : 0;
                all++;
            }
        });
        int count = (int)index.Count;
        return new(seconds / count, all, (double)planted / Planting.PlantedAmong(count), (double)(index.GetStatistics().Candidates - candidates) / count);
    }

    private static void ThrowIf(Exception? failure)
    {
        if (failure is not null)
        {
            throw new IOException($"The index failed: {failure.Message}", failure);
        }
    }

    /// <summary>Spares the wait for the compaction timer, and changes nothing that it decides.</summary>
    private sealed class HurriedTimers : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) => base.CreateTimer(callback, state, Tick, Tick);
    }
}

internal sealed record PairsCost(double SecondsPerItem, long Pairs, double Recall, double CandidatesPerItem)
{
    public string Quality => $"{Recall:F4}; {Show.Digits(CandidatesPerItem)} an item";
}
