using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Whether querying threads stay out of each other's way.</summary>
internal static class ThreadsSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        using SimilarityIndex<string> index = bench.Main.Open();
        QueryCost cost = QueryCost.Warm(index, bench.Main.Workload);
        string[] fresh = bench.Main.Workload.Fresh;
        (double one, double two) = Timing.Scaling(2, 0.5, (thread, call) => index.Query(fresh[((thread * fresh.Length / 2) + call) % fresh.Length]));
        yield return new("Two querying threads", "1.8× one", $"{Show.Times(two / one)}: {Show.Rate(two)} against {Show.Rate(one)}", two >= 1.8 * one, cost.Quality);
    }
}
