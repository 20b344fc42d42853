using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale;

/// <summary>Times <c>dedup</c> on a file as a whole process, and then that of the tool named by <c>--beside</c>.</summary>
internal static class DedupRun
{
    public static Row Measure(ScaleSettings settings, string what, string file, string space, double threshold)
    {
        string[] arguments = ["dedup", file, "--space", space, "--threshold", $"{threshold}"];
        Finished ours = Processes.Run(settings.Tool, arguments);
        string beside = settings.Beside is not null && Processes.Run(settings.Beside, arguments) is var other
            ? $". The other tool: {Describe(other)}; {Show.Times(other.Seconds / ours.Seconds)} as long"
            : "";
        return Row.Untargeted($"{what}: `dedup` at {threshold}", Describe(ours) + beside);

        static string Describe(Finished run) => $"{Show.Time(run.Seconds)}, {Show.Count(ToolOutput.DuplicatesOfDedup(run).Count(), "duplicate")}";
    }
}
