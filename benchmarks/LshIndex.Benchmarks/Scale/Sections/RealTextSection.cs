using System.Text.Json;
using LshIndex.Benchmarks.Baselines;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Spaces;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The texts of <c>--texts</c>: through the tool, and through the library beside SQLite.</summary>
internal static class RealTextSection
{
    private const int MostQueries = 10_000;

    public static IEnumerable<Row> MeasureDedup(Bench bench) =>
        bench.Settings is { Texts: string file } settings ? [DedupRun.Measure(settings, Path.GetFileName(file), file, "text", settings.Threshold ?? 0.8)] : [];

    /// <summary>The last texts are left out of the index, and serve as new ones to query with.</summary>
    public static IEnumerable<Row> MeasureLibrary(Bench bench)
    {
        if (bench.Settings.Texts is not string file)
        {
            yield break;
        }

        string[] texts = [.. File.ReadLines(file).Where(line => line != "").Select(line => JsonElement.Parse(line).GetProperty("text").GetString()!)];
        int queries = Math.Clamp(texts.Length / 10, 1, MostQueries), count = texts.Length - queries;
        KeyValuePair<string, string>[] items = [.. texts[..count].Keyed()];
        var workload = new Workload<string>(
            texts[count..], [.. items.Where((_, i) => i % (count / queries) == 0).Select(item => new NearCopy<string>(item.Value, item.Key, 1))]);
        Space<string> space = Space.Text(bench.Settings.Threshold ?? 0.8);
        (string path, string database, var scheme) = (bench.Scratch["index"], bench.Scratch["database"], (Scheme<string>)space.Scheme);
        string what = $"{Path.GetFileName(file)}, {count:N0} texts of {items.Average(item => item.Value.Length):N0} characters";

        Indexes.WarmUpBuilding(path, space, items);
        double seconds = Indexes.Build(path, space, items);
        Indexes.Settle(path);
        SqliteStore.Build(bench.Scratch["warm-up"], scheme, items.Take(20_000));
        double sqliteSeconds = SqliteStore.Build(database, scheme, items);
        yield return Row.Untargeted($"{what}: durable ingest", $"{Show.Rate(count / seconds)}; SQLite {Show.Rate(count / sqliteSeconds)}");

        using SimilarityIndex<string> index = SimilarityIndex.OpenRead<string>(path);
        (QueryCost cost, QueryCost sqlite) = (QueryCost.Warm(index, workload), SqliteSearcher.Measure(database, scheme, workload));
        yield return Row.Untargeted($"{what}: query with a new text", $"{Show.Time(cost.Fresh)}; SQLite {Show.Time(sqlite.Fresh)}", cost.Quality);
        yield return Row.Untargeted($"{what}: query with a stored text", $"{Show.Time(cost.Copy)}; SQLite {Show.Time(sqlite.Copy)}", cost.Quality);
        yield return Row.Untargeted(
            $"{what}: bytes an item",
            $"{index.GetStatistics().MemoryBytes / count:N0} in memory; {ScratchFolder.BytesIn(path) / count:N0} on disk, "
            + $"SQLite {ScratchFolder.BytesIn(bench.Scratch.Root, "database*") / count:N0}");
    }
}
