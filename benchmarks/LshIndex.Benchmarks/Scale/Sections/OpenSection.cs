using System.Diagnostics;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>From opening a closed index to the answer of a query that has a match. The files are in the system's cache.</summary>
internal static class OpenSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        BuiltIndex built = bench.Main.Index;
        string query = bench.Main.Corpus.Copy(bench.Main.Corpus[0], salt: 0);
        double fresh = Timing.Median(() => Child.Run<double>(nameof(OpenSection), built.Path, query));
        Timing.WarmUp(() => OpenAndAsk(built.Path, query));
        double warm = Timing.Median(() => OpenAndAsk(built.Path, query));
        yield return Judge("Open to first answer, in a fresh process", fresh);
        yield return Judge("Open to first answer, in a warm process", warm);

        Row Judge(string what, double seconds) =>
            new(what, "1/50 of the time to build", $"1/{Show.Digits(built.Seconds / seconds)}: {Show.Time(seconds)} against {Show.Time(built.Seconds)}", seconds <= built.Seconds / 50);
    }

    public static double OpenAndAsk(string path, string query)
    {
        long start = Stopwatch.GetTimestamp();
        using SimilarityIndex<string> index = SimilarityIndex.Open<string>(path);
        return index.Query(query).Count > 0 ? Timing.Since(start) : throw new InvalidOperationException("The first query found nothing.");
    }
}
