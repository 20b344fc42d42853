using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Many customers who all send one text, beside as many who each send their own.</summary>
internal static class ScopesSection
{
    private const int MostScopes = 100_000;
    private const double MostRatio = 2;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        TextCorpus corpus = bench.Main.Corpus;
        string[] unrelated = [.. TextCorpus.Make(Math.Min(MostScopes, bench.Settings.Items), corpus.Original)];
        string[] same = [.. unrelated.Select(_ => new string(unrelated[0]))];
        Space<string> scoped = Space.Text(options: new() { ScopeSeparator = "/" });
        Run(scoped, same);

        // The three take turns, so that a slow spell of the machine falls on all of them.
        Cost[][] rounds = [.. Enumerable.Range(0, Timing.Rounds)
            .Select(_ => new[] { Run(scoped, same), Run(scoped, unrelated), Run(Space.Text(), unrelated) })];
        yield return Judge("`AddManyIfUnique`", cost => cost.Ingest);
        yield return Judge("a query in each", cost => cost.Query);

        Row Judge(string what, Func<Cost, double> pick)
        {
            double[] seconds =
                [.. Enumerable.Range(0, 3).Select(run => Timing.Quantile(rounds.Select(round => pick(round[run])), 0.5))];
            double ratio = seconds[0] / Math.Min(seconds[1], seconds[2]);
            return new(
                $"{same.Length:N0} scopes that hold one text: {what}",
                $"at most {MostRatio}× unrelated texts",
                $"{Show.Times(ratio)}: {Show.Time(seconds[0])}; unrelated {Show.Time(seconds[1])}, or {Show.Time(seconds[2])} without scopes",
                ratio <= MostRatio);
        }

        Cost Run(Space<string> space, string[] texts)
        {
            using var folder = new ScratchFolder(bench.Scratch.Root);
            KeyValuePair<string, string>[] items = [.. texts.Select((text, scope) => KeyValuePair.Create($"{scope}/1", text))];
            double ingest = Timing.Of(() =>
            {
                using SimilarityIndex<string> filling = SimilarityIndex.Create(folder.Root, space);
                filling.AddManyIfUnique(items, _ => { });
            });

            using SimilarityIndex<string> index = SimilarityIndex.OpenRead<string>(folder.Root);
            int found = 0;
            double query = Timing.Of(() => found = items.Count(item =>
                index.Query(item.Value, new() { Scope = space.ScopeOf(item.Key) }) is [var only] && only.Key == item.Key));
            return found == items.Length
                ? new(ingest, query)
                : throw new InvalidOperationException($"Only {found} of {items.Length} queries found their own item alone.");
        }
    }

    private sealed record Cost(double Ingest, double Query);
}
