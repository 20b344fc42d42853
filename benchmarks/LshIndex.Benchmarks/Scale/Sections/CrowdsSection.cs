using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Items that bands cannot tell apart, beside as many unrelated ones. Each time is of a whole process of the tool.</summary>
internal static class CrowdsSection
{
    private const int MostItems = 200_000;

    private static readonly string[] Steps = ["`dedup`", "`add --unique`", "`pairs`", "`query` of a tenth as many"];

    public static IEnumerable<Row> Measure(Bench bench)
    {
        int count = Math.Min(MostItems, bench.Settings.Items);
        CrowdCorpus[][] families =
        [
            [CrowdCorpus.UnrelatedTexts, CrowdCorpus.Notices, CrowdCorpus.MixedNotices], [CrowdCorpus.UnrelatedSets, CrowdCorpus.Sets],
        ];
        foreach (CrowdCorpus[] family in families)
        {
            double[]? unrelated = null;
            foreach (CrowdCorpus corpus in family)
            {
                (double[] seconds, double recall) = Run(bench, corpus, count);
                IEnumerable<string> times = seconds.Select((time, step) =>
                    $"{Steps[step]} {Show.Time(time)}{(unrelated is null ? "" : $" ({Show.Times(time / unrelated[step])})")}");
                yield return Row.Untargeted($"{count:N0} {corpus.Name}", string.Join("; ", times), $"{recall:F4}");
                unrelated ??= seconds;
            }
        }
    }

    private static (double[] Seconds, double Recall) Run(Bench bench, CrowdCorpus corpus, int count)
    {
        using var folder = new ScratchFolder(bench.Scratch.Root);
        (string tool, string items, string queries, string index) = (bench.Settings.Tool, folder["items.jsonl"], folder["queries.jsonl"], folder["index"]);
        corpus.WriteJsonLines(items, 0, count);
        corpus.WriteJsonLines(queries, 2 * MostItems, count / 10);
        Processes.Run(tool, "create", index, "--space", corpus.Space);
        Finished dedup = Processes.Run(tool, "dedup", items, "--space", corpus.Space);
        Finished[] runs =
        [
            dedup, Processes.Run(tool, "add", index, items, "--unique"), Processes.Run(tool, "pairs", index), Processes.Run(tool, "query", index, queries),
        ];
        int found = ToolOutput.DuplicatesOfDedup(dedup).Count(key => CrowdCorpus.IsCopy(Planting.Number(key)));
        return (Array.ConvertAll(runs, run => run.Seconds), (double)found / CrowdCorpus.CopiesAmong(count));
    }
}
