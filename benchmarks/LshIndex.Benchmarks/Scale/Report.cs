using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Scale;

/// <summary>A line of the table. <paramref name="Met"/> is null where there is no target, or it could not be judged.</summary>
internal sealed record Row(string What, string Target, string Measured, bool? Met, string Quality = "")
{
    public static Row Untargeted(string what, string measured, string quality = "") => new(what, "", measured, null, quality);

    public override string ToString() => Target == ""
        ? $"| {What} | {Measured} | {Quality} |"
        : $"| {What} | {Target} | {Measured} | {Quality} | {Met switch { true => "met", false => "**missed**", null => "not measured" }} |";
}

/// <summary>The Markdown that a run prints.</summary>
internal static class Report
{
    public static void Write(TextWriter output, ScaleSettings settings, IReadOnlyList<Row> rows)
    {
        output.WriteLine($"{Hardware(settings.Folder)} Text at threshold 0.8, default settings and {settings.Items:N0} items, unless a row says otherwise.");
        WriteTable(output, ["What", "Target", "Measured", "Recall; candidates", "Result"], [.. rows.Where(row => row.Target != "")]);
        WriteTable(output, ["Without a target", "Measured", "Recall; candidates"], [.. rows.Where(row => row.Target == "")]);
        output.WriteLine($"""

            Recall is the share of planted near-duplicates found, whose true scores are spread from the threshold to nearly 1. Candidates are the
            signatures checked by a fresh query / by a near-copy of a stored item. Ingest times run from creating an index to closing it, and
            include reading the texts from a file. Queries run on one thread, after background compaction has settled. Short timings are
            medians of several rounds.
            """);
    }

    public static string Hardware(string folder) =>
        $"{Processor()}, {Environment.ProcessorCount} cores, {ProjectionKernel.BestWidth}-bit vectors, {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (double)(1 << 30):F0} GiB of memory, "
        + $"{new DriveInfo(folder).DriveFormat} file system; {RuntimeInformation.OSDescription}; {RuntimeInformation.FrameworkDescription}.";

    private static void WriteTable(TextWriter output, string[] headings, Row[] rows)
    {
        if (rows.Length > 0)
        {
            output.WriteLine();
            output.WriteLine($"| {string.Join(" | ", headings)} |");
            output.WriteLine($"|{string.Concat(headings.Select(_ => "---|"))}");
            Array.ForEach(rows, output.WriteLine);
        }
    }

    private static string Processor() =>
        (OperatingSystem.IsLinux()
            ? File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(':', 2)[1].Trim()
            : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER"))
        ?? RuntimeInformation.ProcessArchitecture.ToString();
}
