using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The tool on next to no input.</summary>
internal static class StartupSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        (string input, string index) = (bench.Scratch["few.jsonl"], bench.Scratch["index"]);
        TextFile.WriteJsonLines(input, bench.Main.Corpus.First(10).Keyed());
        Processes.Run(bench.Settings.Tool, "create", index);
        yield return Row.Untargeted(
            "The tool's start-up: a whole process on ten texts",
            $"`--version` {Time("--version")}; `add` {Time("add", index, input)}; `query` {Time("query", index, input)}; `dedup` {Time("dedup", input)}");

        string Time(params string[] arguments) => Show.Time(Timing.Median(() => Processes.Run(bench.Settings.Tool, arguments).Seconds));
    }
}
