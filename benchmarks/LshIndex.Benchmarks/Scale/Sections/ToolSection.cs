using System.Diagnostics;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The tool as a whole process, on a JSON Lines file.</summary>
internal static class ToolSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        (TextFixture main, string tool) = (bench.Main, bench.Settings.Tool);
        (string input, string plain, string unique) = (bench.Scratch["texts.jsonl"], bench.Scratch["add"], bench.Scratch["unique"]);
        Processes.Run(tool, "create", plain);
        Processes.Run(tool, "create", unique);
        TextFile.WriteJsonLines(input, main.Items);
        double library = main.Rate;

        (double seconds, Row start) = AddAndWatch(tool, plain, input, main.Count);
        double add = main.Count / seconds;
        yield return new(
            "The tool's `add`, as a whole process",
            "70% of the library's rate",
            $"{Show.Percent(add / library)}: {Show.Rate(add)} against {Show.Rate(library)}",
            add >= 0.7 * library,
            main.MeasureQueries(plain).Quality);
        yield return start;
        yield return AgainstAdd("`add --unique`", Processes.Run(tool, "add", unique, input, "--unique"), ToolOutput.DuplicatesOfAddUnique);
        yield return AgainstAdd("`dedup`", Processes.Run(tool, "dedup", input), ToolOutput.DuplicatesOfDedup);

        Row AgainstAdd(string what, Finished run, Func<Finished, IEnumerable<string>> duplicates)
        {
            double rate = main.Count / run.Seconds;
            double recall = (double)duplicates(run).Count(key => Planting.IsPlanted(Planting.Number(key))) / Planting.PlantedAmong(main.Count);
            return new(what, "half the rate of `add`", $"{Show.Percent(rate / add)}: {Show.Rate(rate)}", rate >= add / 2, $"{recall:F4}");
        }
    }

    /// <summary>Runs <c>add</c>, and tells its early progress from the growth of the segments.</summary>
    private static (double Seconds, Row Start) AddAndWatch(string tool, string index, string input, int count)
    {
        const string What = "The first second of `add`, from its first write";
        long empty = SegmentBytes(), start = Stopwatch.GetTimestamp(), first;
        Task<Finished> adding = Task.Run(() => Processes.Run(tool, "add", index, input));
        while ((first = SegmentBytes()) == empty && !adding.Wait(5))
        {
        }

        double began = Timing.Since(start);
        long second = adding.Wait(1000) ? 0 : SegmentBytes();
        double sampled = Timing.Since(start), seconds = adding.Result.Seconds;
        if (seconds < sampled + 1)
        {
            return (seconds, Row.Untargeted(What, "the ingest was too short to tell"));
        }

        double bytesPerItem = (double)SegmentBytes() / count;
        double early = (second - first) / bytesPerItem / (sampled - began), steady = (count - (second / bytesPerItem)) / (seconds - sampled);
        return (seconds, Row.Untargeted(What, $"{Show.Percent(early / steady)} of the rest: {Show.Rate(early)} against {Show.Rate(steady)}; first write after {Show.Time(began)}"));

        long SegmentBytes() => ScratchFolder.BytesIn(index, "*.seg");
    }
}
