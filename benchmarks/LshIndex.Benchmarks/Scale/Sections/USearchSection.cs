using LshIndex.Benchmarks.Baselines;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Cosine ingest and queries against a graph index.</summary>
internal static class USearchSection
{
    private const int MostItems = 100_000;
    private const string Target = "20× USearch";

    public static IEnumerable<Row> Measure(Bench bench)
    {
        VectorFixture ours = VectorFixture.Measure(Math.Min(MostItems, bench.Settings.Items), bench.Scratch["index"]);
        (int count, int cores) = (ours.Vectors.Length, Environment.ProcessorCount);
        try
        {
            (double seconds, QueryCost theirs) = USearchBaseline.Measure(
                bench.Scratch["graph"], ours.Vectors, ours.Threshold, new(ours.Workload.Fresh[..1000], ours.Workload.Copies));
            double ratio = seconds / ours.BuildSeconds;
            string quality = $"{ours.Queries.Quality} (USearch {theirs.Quality})";
            return
            [
                new(
                    $"{ours.Title}: ingest",
                    Target,
                    $"{Show.Times(ratio)}: {Show.Rate(count / ours.BuildSeconds)} against {Show.Rate(count / seconds)}. USearch's binding adds on one thread; "
                    + $"the result is judged on {Show.Times(ratio / cores)}, as if it scaled perfectly to {cores}",
                    ratio / cores >= 20,
                    quality),
                Row.Untargeted($"{ours.Title}: query", $"{Times(ours.Queries)}; USearch {Times(theirs)}", quality),
            ];
        }
        catch (Exception error) when (error is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            Console.Error.WriteLine(error.Message);
            return [new($"{ours.Title}: ingest", Target, $"{Show.Rate(count / ours.BuildSeconds)}; USearch's native library could not be loaded", null, ours.Queries.Quality)];
        }
    }

    private static string Times(QueryCost cost) => $"{Show.Time(cost.Fresh)} with no match, {Show.Time(cost.Copy)} with one";
}
