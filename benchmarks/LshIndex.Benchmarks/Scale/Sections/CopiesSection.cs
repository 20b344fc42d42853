using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Near-copies of one text, which all fall into the same few buckets.</summary>
internal static class CopiesSection
{
    private const int MostCopies = 200_000;
    private const int Rounds = 3;

    // Twice the input takes 2 times as long if the work is linear, and 4 times if it is quadratic.
    private const double MostGrowth = 2.5;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        TextCorpus corpus = bench.Main.Corpus;
        string first = corpus[0];
        int count = Math.Min(MostCopies, bench.Main.Count);
        KeyValuePair<string, string>[] all = [.. TextCorpus.Make(count, number => number == 0 ? first : corpus.Copy(first, number)).Keyed()];
        AddIfUnique(all[..(count / 10)]);
        yield return Judge("`AddIfUnique`", AddIfUnique);
        yield return Judge("`dedup`", Dedup);

        Row Judge(string what, Func<KeyValuePair<string, string>[], Outcome> run)
        {
            Outcome half = Median(all[..(count / 2)]), whole = Median(all);
            return new(
                $"{count:N0} near-copies that all match the first: {what}",
                $"linear: at most {MostGrowth}× the time of half as many",
                $"{Show.Times(whole.Seconds / half.Seconds)}: {Show.Time(whole.Seconds)} against {Show.Time(half.Seconds)}",
                whole.Seconds <= MostGrowth * half.Seconds,
                $"{whole.Duplicates / (count - 1.0):F4}{(whole.Candidates is long candidates ? $"; {Show.Digits((double)candidates / count)} an item" : "")}");

            Outcome Median(KeyValuePair<string, string>[] items) => Enumerable.Range(0, Rounds).Select(_ => run(items)).OrderBy(outcome => outcome.Seconds).ElementAt(Rounds / 2);
        }

        Outcome AddIfUnique(KeyValuePair<string, string>[] items)
        {
            using var folder = new ScratchFolder(bench.Scratch.Root);
            using SimilarityIndex<string> index = SimilarityIndex.Create(folder.Root, bench.Main.Space);
            double seconds = Timing.Of(() => Array.ForEach(items, item => index.AddIfUnique(item.Key, item.Value)));
            return new(seconds, items.Length - index.Count, index.GetStatistics().Candidates);
        }

        Outcome Dedup(KeyValuePair<string, string>[] items)
        {
            string input = bench.Scratch[$"{items.Length}.jsonl"];
            if (!File.Exists(input))
            {
                TextFile.WriteJsonLines(input, items);
            }

            Finished run = Processes.Run(bench.Settings.Tool, "dedup", input);
            return new(run.Seconds, ToolOutput.DuplicatesOfDedup(run).Count(), null);
        }
    }

    private sealed record Outcome(double Seconds, long Duplicates, long? Candidates);
}
