using System.Diagnostics;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Benchmarks.Scale.Sections;

namespace LshIndex.Benchmarks.Scale;

/// <summary>What a section works with. <paramref name="Scratch"/> is its own, and goes when it ends.</summary>
internal sealed record Bench(ScaleSettings Settings, TextFixture Main, TextFixture Large, ScratchFolder Scratch);

internal sealed record Section(string Name, Func<Bench, IEnumerable<Row>> Measure, bool IsLarge = false);

/// <summary>Runs sections in turn. One that fails is reported, and the rest still run.</summary>
internal static class ScaleRun
{
    public static IReadOnlyList<Section> Sections { get; } =
    [
        new("real-dedup", RealTextSection.MeasureDedup),
        new("real-library", RealTextSection.MeasureLibrary),
        new("crowds", CrowdsSection.Measure),
        new("cone", ConeSection.Measure),
        new("ingest", IngestSection.Measure),
        new("tool", ToolSection.Measure),
        new("startup", StartupSection.Measure),
        new("parquet", ParquetSection.Measure),
        new("query", QuerySection.Measure),
        new("threads", ThreadsSection.Measure),
        new("compaction", CompactionSection.Measure),
        new("writes", WritesSection.Measure),
        new("open", OpenSection.Measure),
        new("disk", DiskSection.Measure),
        new("memory", MemorySection.Measure),
        new("large", LargeSection.Measure, IsLarge: true),
        new("budget", BudgetSection.Measure, IsLarge: true),
        new("copies", CopiesSection.Measure),
        new("vectors", VectorSection.Measure),
        new("usearch", USearchSection.Measure),
        new("templated", TemplatedSection.Measure),
        new("people", PeopleSection.Measure),
        new("passages", PassageSection.Measure),
        new("scopes", ScopesSection.Measure),
        new("expiry", ExpirySection.Measure),
        new("shards", ShardsSection.MeasureSpeed),
        new("shard-traffic", ShardsSection.MeasureTraffic),
    ];

    public static int Run(ScaleSettings settings, Section[] sections)
    {
        Console.Error.WriteLine(Report.Hardware(settings.Folder));
        using var root = new ScratchFolder(settings.Folder);
        Console.CancelKeyPress += (_, _) => root.Dispose();
        using var main = new TextFixture(new TextCorpus(), settings.Items, root.Root);
        using var large = new TextFixture(new TextCorpus(), settings.Large, root.Root);
        List<Row> rows = [];
        bool failed = false;
        foreach (Section section in sections)
        {
            Console.Error.WriteLine($"\n{section.Name}");
            long start = Stopwatch.GetTimestamp();
            using (var scratch = new ScratchFolder(root.Root))
            {
                failed |= !TryMeasure(section, new Bench(settings, main, large, scratch), rows);
            }

            if (section == sections.LastOrDefault(other => other.IsLarge))
            {
                large.Dispose();
            }

            PrivateMemory.AfterCollecting();
            Console.Error.WriteLine($"({section.Name} took {Show.Time(Timing.Since(start))})");
        }

        Console.Error.WriteLine();
        Report.Write(Console.Out, settings, rows);
        return failed ? 1 : 0;
    }

    private static bool TryMeasure(Section section, Bench bench, List<Row> rows)
    {
        try
        {
            foreach (Row row in section.Measure(bench))
            {
                Console.Error.WriteLine(row);
                rows.Add(row);
            }

            return true;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error);
            rows.Add(new Row($"Section `{section.Name}`", "runs to its end", $"failed: {error.Message.ReplaceLineEndings(" ")}", null));
            return false;
        }
    }
}
