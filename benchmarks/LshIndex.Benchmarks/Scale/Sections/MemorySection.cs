using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>What a fresh process gains by opening the index and querying it until its maps are loaded.</summary>
internal static class MemorySection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        int count = bench.Main.Count;
        Growth growth = Child.Run<Growth>(nameof(MemorySection), bench.Main.Index.Path, $"{count}");
        yield return new(
            "Private memory, warm",
            "200 bytes an item above the empty process",
            $"{growth.Warm / count:N0} bytes (peak {growth.Peak / count:N0}; {growth.Collected / count:N0} after a forced collection; bucket maps {growth.Maps / count:N0})",
            growth.Warm <= 200L * count,
            growth.Quality);
    }

    public static Growth InChild(string path, int count)
    {
        // The queries are made first and held throughout, so they count as part of the empty process.
        Workload<string> workload = new TextCorpus().Queries(count, TextFixture.FreshQueries);
        long empty = PrivateMemory.AfterCollecting();
        using SimilarityIndex<string> index = SimilarityIndex.Open<string>(path);
        string quality = "";
        long peak = PrivateMemory.PeakDuring(() => quality = QueryCost.Warm(index, workload).Quality);
        var growth = new Growth(PrivateMemory.Now() - empty, peak - empty, PrivateMemory.AfterCollecting() - empty, index.GetStatistics().MemoryBytes, quality);
        GC.KeepAlive(workload);
        return growth;
    }

    internal sealed record Growth(long Warm, long Peak, long Collected, long Maps, string Quality);
}
