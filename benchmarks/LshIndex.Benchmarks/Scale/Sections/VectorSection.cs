using LshIndex.Benchmarks.Baselines;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Cosine queries against a flat scan, each on one thread.</summary>
internal static class VectorSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        VectorFixture ours = VectorFixture.Measure(bench.Settings.Items, bench.Scratch["index"]);
        var few = new Workload<float[]>(ours.Workload.Fresh[..10], ours.Workload.Copies[..10]);
        QueryCost cost = ours.Queries, scan = QueryCost.Warm(new Searchable<float[]>(new FlatScan(ours.Vectors, ours.Threshold).Query), few);
        yield return new(
            $"{ours.Title}: query",
            "100× a flat scan, at recall 0.99",
            $"no match {Against(cost.Fresh, scan.Fresh)}; with a match {Against(cost.Copy, scan.Copy)}",
            scan.Fresh >= 100 * cost.Fresh && scan.Copy >= 100 * cost.Copy && cost.Recall >= 0.99,
            cost.Quality);
        yield return Row.Untargeted($"{ours.Title}: ingest", Show.Rate(ours.Vectors.Length / ours.BuildSeconds), cost.Quality);
    }

    private static string Against(double time, double scan) => $"{Show.Times(scan / time)}: {Show.Time(time)} against {Show.Time(scan)}";
}
