using System.Diagnostics;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Query latency while the whole index is rewritten.</summary>
internal static class CompactionSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        TextFixture main = bench.Main;
        using (SimilarityIndex<string> source = main.Open())
        {
            source.Backup(bench.Scratch["copy"]);
        }

        // Replacing some items with themselves gives the compaction work, and changes no answer.
        using SimilarityIndex<string> index = SimilarityIndex.Open<string>(bench.Scratch["copy"], new IndexOptions { AutoCompact = false });
        index.UpsertMany(main.Items.Take(main.Count / 20));
        QueryCost.WarmUp(index, main.Workload);
        Latencies idle = Sample(index, main.Workload, Task.Delay(2000));
        Task compacting = Timing.OnOwnThread(() => index.Compact());
        Latencies busy = Sample(index, main.Workload, compacting);
        Latencies after = Sample(index, main.Workload, Task.Delay(1000));
        yield return new(
            "Query p99 during compaction",
            "within 5× the idle p99",
            $"no match {Against(busy.Fresh, idle.Fresh)}; with a match {Against(busy.Copy, idle.Copy)}; {busy.Count:N0} queries, the slowest {Show.Time(busy.Slowest)}",
            busy.Fresh <= 5 * idle.Fresh && busy.Copy <= 5 * idle.Copy,
            busy.Quality);
        yield return Row.Untargeted("Query p99 in the second after compaction", $"no match {Against(after.Fresh, idle.Fresh)}", after.Quality);
    }

    private static string Against(double p99, double idle) => $"{Show.Times(p99 / idle)}: {Show.Time(p99)} against {Show.Time(idle)}";

    /// <summary>Queries without a pause until a task ends.</summary>
    private static Latencies Sample(SimilarityIndex<string> index, Workload<string> workload, Task until)
    {
        List<double> fresh = new(1 << 20), copies = new(1 << 18);
        (long candidates, int found) = (index.GetStatistics().Candidates, 0);
        do
        {
            for (int i = 0; i < workload.Fresh.Length / workload.Copies.Length; i++)
            {
                Ask(workload.Fresh[fresh.Count % workload.Fresh.Length], fresh);
            }

            NearCopy<string> copy = workload.Copies[copies.Count % workload.Copies.Length];
            found += QueryCost.Finds(Ask(copy.Item, copies), copy) ? 1 : 0;
        }
        while (!until.IsCompleted);

        until.GetAwaiter().GetResult();
        int count = fresh.Count + copies.Count;
        string quality = $"{(double)found / copies.Count:F4}; {Show.Digits((double)(index.GetStatistics().Candidates - candidates) / count)} over both kinds";
        return new(Timing.Quantile(fresh, 0.99), Timing.Quantile(copies, 0.99), fresh.Concat(copies).Max(), count, quality);

        IReadOnlyList<Match> Ask(string query, List<double> times)
        {
            long start = Stopwatch.GetTimestamp();
            IReadOnlyList<Match> matches = index.Query(query);
            times.Add(Timing.Since(start));
            return matches;
        }
    }

    private sealed record Latencies(double Fresh, double Copy, double Slowest, int Count, string Quality);
}
