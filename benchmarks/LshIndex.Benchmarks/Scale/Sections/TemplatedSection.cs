using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The corpus that does not flatter LSH. Its candidates grow with its size, so it is kept small.</summary>
internal static class TemplatedSection
{
    private const int MostItems = 100_000;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        using var texts = new TextFixture(new TemplatedCorpus(), Math.Min(MostItems, bench.Settings.Items), bench.Scratch.Root, freshQueries: 5_000);
        string what = $"Templated corpus, {texts.Count:N0} items";
        (QueryCost cost, QueryCost sqlite) = (texts.Queries, texts.Sqlite.Queries);
        string quality = $"{cost.Quality} (SQLite {sqlite.Quality})";
        yield return Row.Untargeted($"{what}: ingest", $"{Show.Rate(texts.Rate)}; SQLite {Show.Rate(texts.Count / texts.Sqlite.Seconds)}", quality);
        yield return Row.Untargeted($"{what}: query with a fresh text", $"{Show.Time(cost.Fresh)}; SQLite {Show.Time(sqlite.Fresh)}", quality);
        yield return Row.Untargeted($"{what}: query with a near-copy", $"{Show.Time(cost.Copy)}; SQLite {Show.Time(sqlite.Copy)}", quality);

        using SimilarityIndex<string> index = texts.Open();
        Timing.WarmUp(() => _ = index.Pairs().Take(1_000).Count());
        PairsCost pairs = Indexes.Pairs(index);
        yield return Row.Untargeted($"{what}: `pairs`", $"{Show.Time(pairs.SecondsPerItem)} an item; {pairs.Pairs:N0} pairs", pairs.Quality);
    }
}
