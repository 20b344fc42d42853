using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The passages space: essays of 9 KB that each borrow from three sources, one of them with edits.</summary>
internal static class PassageSection
{
    private const int Sources = 3_000, PartsASource = 6, Essays = 500, EssayLength = 9_000, Borrowed = 3;

    private static readonly TextCorpus Corpus = new();

    public static IEnumerable<Row> Measure(Bench bench) => [.. Queries(bench.Scratch), Crowd(bench.Scratch), .. Repetition()];

    private static IEnumerable<Row> Queries(ScratchFolder scratch)
    {
        string[] sources = [.. Enumerable.Range(0, 11 * Sources).AsParallel().AsOrdered().Select(Source)];
        string[] essays = [.. Enumerable.Range(0, Essays).Select(Essay)];
        (long few, long all) = (sources[..Sources].Sum(text => (long)text.Length), sources.Sum(text => (long)text.Length));
        Indexes.Build(scratch["few"], Space.Passages(), sources[..Sources].Keyed());
        double seconds = Indexes.Build(scratch["all"], Space.Passages(), sources.Keyed());
        (Cost small, Cost large) = (Query(scratch["few"], essays), Query(scratch["all"], essays));
        yield return Row.Untargeted($"Passages: a 9 KB query, {Show.Megabytes(few)} stored", Show.Time(small.Seconds), small.Quality);
        yield return Row.Untargeted(
            $"Passages: the same with {Show.Megabytes(all - few)} of unrelated text too",
            $"{Show.Time(large.Seconds)}, {Show.Times(large.Seconds / small.Seconds)}",
            large.Quality);
        yield return Row.Untargeted($"Passages: ingest of {Show.Megabytes(all)}", $"{Show.Megabytes(all / seconds)}/s");
        yield return Row.Untargeted("Passages: bytes of bucket maps for a byte of text", $"{Maps("few", few):F2} and {Maps("all", all):F2}");

        double Maps(string index, long bytes) => (double)ScratchFolder.BytesIn(scratch[index], "*.buckets") / bytes;
    }

    private static Row Crowd(ScratchFolder scratch)
    {
        const int Items = 20_000;
        string footer = "\n" + Corpus.Original(-1)[..250];
        string[] items = [.. Enumerable.Range(0, Items + Essays).Select(number => Corpus.Original(number) + footer)];
        using SimilarityIndex<string> index = SimilarityIndex.Create(scratch["crowd"], Space.Passages());
        index.UpsertMany(items[..Items].Keyed());
        Timing.WarmUp(() => index.Query(items[Items]));
        double seconds = Timing.PerCall(items[Items..], item => index.Query(item));
        return Row.Untargeted($"Passages: a 1 KB query whose footer is on all {Items:N0} items", Show.Time(seconds));
    }

    private static IEnumerable<Row> Repetition()
    {
        const int Longest = 1 << 22;
        string prose = string.Join(' ', Enumerable.Range(0, 6_000).Select(Corpus.Original));
        foreach ((string name, string unit) in new[] { ("prose", prose), ("one paragraph repeated", prose[..300]), ("one letter repeated", "a ") })
        {
            string text = string.Concat(Enumerable.Repeat(unit, (Longest / unit.Length) + 1));
            (double quarter, double whole) = (WithItself(text[..(Longest / 4)]), WithItself(text[..Longest]));
            yield return Row.Untargeted($"Passages: {name}, against itself", $"{Show.Time(quarter)} for 1 MiB, {Show.Time(whole)} for 4 MiB");
        }

        static double WithItself(string text) => Timing.Median(() => Timing.Of(() => Space.Passages().Explain(text, text)), rounds: 3);
    }

    private static string Source(int number) => string.Join(' ', Enumerable.Range(number * PartsASource, PartsASource).Select(Corpus.Original));

    private static string Essay(int number)
    {
        List<string> parts = [.. Enumerable.Range(0, 16).Select(part => Corpus.Original(-2 - (16 * number) - part))];
        for (int source = 0; source < Borrowed; source++)
        {
            string part = Corpus.Original((((Borrowed * number) + source) * PartsASource) + 2);
            parts[1 + (2 * source)] = source > 0 ? part : string.Join(' ', part.Split(' ').Where((_, word) => word % 7 != 6));
        }

        return string.Join(' ', parts)[..EssayLength];
    }

    private static Cost Query(string path, string[] essays)
    {
        using SimilarityIndex<string> index = SimilarityIndex.OpenRead<string>(path);
        int found = essays.Index().Sum(essay => index.Query(essay.Item).Count(match => Planting.Number(match.Key) / Borrowed == essay.Index));
        string quality = $"{(double)found / (Borrowed * Essays):F4}; {Show.Digits((double)index.GetStatistics().Candidates / Essays)} a query";
        Timing.WarmUp(() => index.Query(essays[0]));
        return new(Timing.PerCall(essays, essay => index.Query(essay)), quality);
    }

    private sealed record Cost(double Seconds, string Quality);
}
