using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Bulk ingest, against SQLite and against the work that no index can avoid.</summary>
internal static class IngestSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        TextFixture main = bench.Main;
        double rate = main.Rate;
        double alone = main.Count / main.Index.SketchingSeconds;
        yield return new(
            "Durable bulk ingest from raw text",
            "60% of the rate of sketching and compressing alone",
            $"{Show.Percent(rate / alone)}: {Show.Rate(rate)} against {Show.Rate(alone)}",
            rate >= 0.6 * alone,
            main.Queries.Quality);

        double sqlite = main.Count / main.Sqlite.Seconds;
        yield return new(
            "Durable bulk ingest from raw text",
            "15× SQLite",
            $"{Show.Times(rate / sqlite)}: {Show.Rate(rate)} against {Show.Rate(sqlite)}",
            rate >= 15 * sqlite,
            $"{main.Queries.Quality} (SQLite {main.Sqlite.Queries.Quality})");

        long characters = 0;
        double reading = Timing.Of(() => characters = main.Items.Sum(item => (long)item.Value.Length));
        yield return Row.Untargeted("Reading the texts alone, part of every ingest", $"{Show.Time(reading / main.Count)} for a mean of {characters / main.Count} characters");
        yield return Row.Untargeted(
            "Disk, with content", $"{ScratchFolder.BytesIn(main.Index.Path) / main.Count:N0} bytes an item; SQLite {main.Sqlite.Bytes / main.Count:N0}");
    }
}
