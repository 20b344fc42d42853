using LshIndex.Benchmarks.Measuring;
using LshIndex.Spaces;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Warm queries, against the cost of sketching and against SQLite.</summary>
internal static class QuerySection
{
    private const string What = "Query with no match, warm";

    public static IEnumerable<Row> Measure(Bench bench)
    {
        TextFixture main = bench.Main;
        string[] fresh = main.Workload.Fresh;
        Sketcher<string> sketcher = main.Scheme.CreateSketcher();
        using SimilarityIndex<string> index = main.Open();
        Timing.WarmUp(() => Timing.PerCall(fresh, sketcher.Sketch));
        QueryCost cost = QueryCost.Warm(index, main.Workload);
        double sketch = Timing.PerCall(fresh, sketcher.Sketch);
        yield return new(
            What, "at most 2× sketching it", $"{Show.Times(cost.Fresh / sketch)}: {Show.Time(cost.Fresh)} against {Show.Time(sketch)}", cost.Fresh <= 2 * sketch, cost.Quality);

        if (main.Index.UnsettledQueries is QueryCost unsettled)
        {
            yield return Row.Untargeted("Query straight after the ingest, before its segments are merged", $"no match {Show.Time(unsettled.Fresh)}; with a match {Show.Time(unsettled.Copy)}", unsettled.Quality);
        }

        double garbage = GarbagePerQuery(index, fresh);
        yield return new(What, "no garbage but the result", $"{Show.Digits(garbage)} bytes a query", garbage < 1);

        QueryCost sqlite = main.Sqlite.Queries;
        string quality = $"{cost.Quality} (SQLite {sqlite.Quality})";
        yield return new(What, "a third of SQLite's time", Against(cost.Fresh, sqlite.Fresh), cost.Fresh <= sqlite.Fresh / 3, quality);
        yield return Row.Untargeted("Query with a match, as a share of SQLite's time", Against(cost.Copy, sqlite.Copy), quality);
    }

    private static string Against(double time, double baseline) => $"{Show.Percent(time / baseline)}: {Show.Time(time)} against {Show.Time(baseline)}";

    // An empty result need not be allocated, so any byte here is garbage.
    private static double GarbagePerQuery(SimilarityIndex<string> index, string[] queries)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (string query in queries)
        {
            index.Query(query);
        }

        return (double)(GC.GetAllocatedBytesForCurrentThread() - before) / queries.Length;
    }
}
