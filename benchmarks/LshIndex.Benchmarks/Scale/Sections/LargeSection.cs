using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The cost an item of the large corpus against that of the main one, by the same method.</summary>
internal static class LargeSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        (TextFixture main, TextFixture large) = (bench.Main, bench.Large);
        Costs small = CostsOf(main, warmUp: true), big = CostsOf(large, warmUp: false);
        large.DeleteIndex();
        yield return Judge("ingest", 1 / large.Rate, 1 / main.Rate, big.Queries.Quality);
        yield return Judge("`pairs`", big.Pairs.SecondsPerItem, small.Pairs.SecondsPerItem, big.Pairs.Quality);
        yield return Judge("query with no match", big.Queries.Fresh, small.Queries.Fresh, big.Queries.Quality);
        yield return Judge("query with a match", big.Queries.Copy, small.Queries.Copy, big.Queries.Quality);
        yield return Row.Untargeted("Background compaction after the ingest, before queries and `pairs`", $"{Settling(main, small)}; {Settling(large, big)}");

        Row Judge(string what, double cost, double reference, string quality) => new(
            $"At {large.Count:N0}, bucket maps in memory: {what}",
            $"at most 1.5× the cost an item at {main.Count:N0}",
            $"{Show.Times(cost / reference)}: {Show.Time(cost)} against {Show.Time(reference)}",
            cost <= 1.5 * reference,
            quality);
    }

    private static string Settling(TextFixture fixture, Costs costs) =>
        $"at {fixture.Count:N0}, {Show.Time(fixture.Index.SettleSeconds)}, leaving {Show.Count(costs.Statistics.Segments, "segment")} with {Show.Megabytes(costs.Statistics.MemoryBytes)} of maps";

    private static Costs CostsOf(TextFixture fixture, bool warmUp)
    {
        using SimilarityIndex<string> index = fixture.Open();
        QueryCost queries = QueryCost.Warm(index, fixture.Workload);
        if (warmUp)
        {
            Timing.WarmUp(() => Indexes.Pairs(index));
        }

        return new(queries, Indexes.Pairs(index), index.GetStatistics());
    }

    private sealed record Costs(QueryCost Queries, PairsCost Pairs, IndexStatistics Statistics);
}
