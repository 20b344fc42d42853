using LshIndex.Benchmarks.Measuring;
using LshIndex.Orleans;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>An index sharded over two silos: its speed beside one embedded index, and what it sends.</summary>
internal static class ShardsSection
{
    private const int MostCounted = 100_000, Singles = 500;

    public static IEnumerable<Row> MeasureSpeed(Bench bench)
    {
        TextFixture main = bench.Main;
        string[] fresh = main.Corpus.Queries(main.Count, 2 * Singles).Fresh;
        Timing.WarmUp(() => (_, _) = (Embedded(50_000), Sharded(50_000)));

        // They take turns, so that a slow spell of the machine falls on both.
        (Cost One, Cost Sharded)[] rounds =
            [.. Enumerable.Range(0, 3).Select(_ => (Embedded(main.Count), Sharded(main.Count)))];
        (double one, double sharded) = Medians(cost => cost.Ingest);
        yield return new(
            "Durable bulk ingest through two silos",
            "half the rate of one embedded index",
            $"{Show.Percent(one / sharded)}: {Show.Rate(main.Count / sharded)} against {Show.Rate(main.Count / one)}",
            sharded <= 2 * one);
        yield return Compare("One query", cost => cost.Query);
        yield return Compare("One `AddIfUnique`", cost => cost.Add);

        Row Compare(string what, Func<Cost, double> pick) =>
            Row.Untargeted($"{what} through two silos",
                $"{Show.Time(Medians(pick).Sharded)}; embedded {Show.Time(Medians(pick).One)}");

        (double One, double Sharded) Medians(Func<Cost, double> pick) =>
            (Timing.Quantile(rounds.Select(round => pick(round.One)), 0.5),
                Timing.Quantile(rounds.Select(round => pick(round.Sharded)), 0.5));

        Cost Embedded(int count)
        {
            using var folder = new ScratchFolder(bench.Scratch.Root);
            using SimilarityIndex<string> index = SimilarityIndex.Create(folder.Root, main.Space);
            return new Cost(
                Timing.Of(() => index.UpsertMany(main.Items.Take(count))),
                Timing.PerCall(fresh, text => index.Query(text)),
                Timing.PerCall(fresh[..Singles], text => index.AddIfUnique($"{Guid.NewGuid()}", text)));
        }

        Cost Sharded(int count)
        {
            using var silos = new Silos(bench.Scratch.Root, main.Space, shards: 2);
            return new Cost(
                Timing.Of(() => silos.Index.UpsertManyAsync(main.Items.Take(count)).Wait()),
                Timing.PerCall(fresh, text => silos.Index.QueryAsync(text).Wait()),
                Timing.PerCall(fresh[..Singles], text => silos.Index.AddIfUniqueAsync($"{Guid.NewGuid()}", text).Wait()));
        }
    }

    public static IEnumerable<Row> MeasureTraffic(Bench bench)
    {
        TextFixture main = bench.Main;
        KeyValuePair<string, string>[] items = [.. main.Items.Take(MostCounted)];
        string[] fresh = main.Corpus.Queries(items.Length, 10 * Singles).Fresh;
        KeyValuePair<string, string>[] offers =
            [.. fresh.Select((text, number) => KeyValuePair.Create($"new{number}", text))];
        yield return Row.Untargeted(
            "Texts for the counts", $"{items.Length:N0}, of {items.Average(item => item.Value.Length):F0} characters");
        foreach (int shards in new[] { 1, 2, 4, 8, 16 })
        {
            var traffic = new Traffic();
            using var silos = new Silos(bench.Scratch.Root, main.Space, shards, traffic);
            ShardedIndex<string> index = silos.Index;
            yield return Count("`UpsertManyAsync`", items.Length, () => index.UpsertManyAsync(items));
            yield return Count("`PairsAsync`", items.Length, () => index.PairsAsync().CountAsync().AsTask());
            yield return Count("`ClustersAsync`", items.Length, () => index.ClustersAsync());
            yield return Count(
                "`QueryAsync`", Singles, () => Task.WhenAll(fresh[..Singles].Select(text => index.QueryAsync(text))));
            yield return Count("`QueryManyAsync`", fresh.Length, () => index.QueryManyAsync(fresh).CountAsync().AsTask());
            yield return Count(
                "`AddIfUniqueAsync`", Singles,
                () => Task.WhenAll(offers[..Singles].Select(offer => index.AddIfUniqueAsync(offer.Key, offer.Value))));
            yield return Count("`AddManyIfUniqueAsync`", offers.Length - Singles,
                () => index.AddManyIfUniqueAsync(offers[Singles..], _ => { }));

            Row Count(string call, double count, Func<Task> work)
            {
                (long calls, long bytes) = traffic.Of(work);
                return Row.Untargeted($"{call} over {Show.Count(shards, "shard")}",
                    $"{bytes / count:N0} bytes and {calls / count:G2} calls an item");
            }
        }
    }

    private sealed record Cost(double Ingest, double Query, double Add);
}
