using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>One fresh process builds, queries, compacts and queries the large corpus under a memory budget.</summary>
internal static class BudgetSection
{
    private const long MostMemory = 600_000_000;
    private const int FreshQueries = 2_500;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        int count = bench.Large.Count;
        Life life = Child.Run<Life>(nameof(BudgetSection), bench.Scratch["index"], bench.Large.File, $"{count}");
        string what = $"At {count:N0}, with a {Show.Megabytes(BudgetFor(count))} budget";
        yield return new(
            $"{what}: peak private memory",
            $"under {Show.Megabytes(MostMemory)}",
            string.Join("; ", life.Phases.Select(phase => $"{phase.Name} {Show.Megabytes(phase.Peak)}{(phase.Seconds is double seconds ? $" in {Show.Time(seconds)}" : "")}")),
            life.Phases.All(phase => phase.Peak < MostMemory));
        foreach ((string state, int segments, QueryCost cost) in life.Queries)
        {
            yield return new(
                $"{what}: query {state} ({Show.Count(segments, "segment")})",
                "1 ms or less",
                $"no match {Show.Time(cost.Fresh)}; with a match {Show.Time(cost.Copy)}",
                Math.Max(cost.Fresh, cost.Copy) <= 1e-3,
                cost.Quality);
        }
    }

    public static Life InChild(string path, string texts, int count)
    {
        // The timed queries are not those that fill the cache, or their pages would all be in it.
        long empty = PrivateMemory.AfterCollecting();
        var corpus = new TextCorpus();
        Workload<string> filling = corpus.Queries(count, FreshQueries), timed = corpus.Queries(count, FreshQueries, from: FreshQueries);
        long held = PrivateMemory.AfterCollecting() - empty;

        var options = new IndexOptions { MemoryBudget = BudgetFor(count) };
        var life = new Life([], []);
        Watch("build", () => Indexes.Build(path, Space.Text(corpus.Threshold), TextFile.Read(texts), options));
        Watch("settle", () => Indexes.Settle(path, options));
        using SimilarityIndex<string> index = SimilarityIndex.Open<string>(path, options);
        Watch("query", () => Query("once background compaction has settled"));
        Watch("`Compact()`", () => Timing.Of(() => index.Compact()));
        Watch("query again", () => Query("after `Compact()`"));
        return life;

        void Watch(string name, Func<double?> work)
        {
            double? seconds = null;
            long peak = PrivateMemory.PeakDuring(() => seconds = work());
            life.Phases.Add(new(name, peak - held, seconds));
        }

        double? Query(string state)
        {
            QueryCost.WarmUp(index, filling);
            life.Queries.Add(new(state, index.GetStatistics().Segments, QueryCost.Measure(index, timed)));
            return null;
        }
    }

    /// <summary>256 MB for ten million items, a fifth of what their maps need, and as tight for any other number.</summary>
    private static long BudgetFor(int count) => Math.Max(256L * count / 10, 1 << 20);

    internal sealed record Phase(string Name, long Peak, double? Seconds);

    internal sealed record Queried(string State, int Segments, QueryCost Cost);

    internal sealed record Life(List<Phase> Phases, List<Queried> Queries);
}
