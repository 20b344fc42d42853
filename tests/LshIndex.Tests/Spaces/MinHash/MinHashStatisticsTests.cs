using System.Runtime.InteropServices;
using LshIndex.Spaces;

namespace LshIndex.Tests.Spaces;

/// <summary>Holds the hashes to what independent random permutations would give. Every margin is 4.5 standard errors.</summary>
public class MinHashStatisticsTests
{
    private const double Margin = 4.5;

    [Theory]
    [InlineData(1, 0, 1)]
    [InlineData(1, 1, 0)]
    [InlineData(1, 1, 1)]
    [InlineData(4, 1, 0)]
    [InlineData(10, 5, 5)]
    [InlineData(80, 10, 10)]
    [InlineData(10, 0, 90)]
    [InlineData(700, 100, 200)]
    [InlineData(8000, 2000, 2000)]
    public void Runs_of_integers_follow_the_theory(int shared, int onlyFirst, int onlySecond)
    {
        int union = shared + onlyFirst + onlySecond;
        int[] first = [.. Enumerable.Range(0, onlyFirst + shared)], second = [.. Enumerable.Range(onlyFirst, shared + onlySecond)];
        AssertBinomial(options => Space.Set<int>(options: options), first, second, shared / (double)union, union > 5000 ? 1000 : 4000);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(30)]
    [InlineData(1000)]
    public void Shingles_that_differ_in_few_bits_follow_the_theory(int words)
    {
        string[] all = [.. Enumerable.Range(0, words).Select(i => $"{i:D8}")];
        AssertBinomial(options => Space.Text(shingle: Shingle.Words(1), options: options), string.Join(' ', all), string.Join(' ', all[(words / 2)..]), 0.5, 3000);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 1e-300)]
    [InlineData(3, 1e300)]
    [InlineData(40, 0.01)]
    public void Weighted_samples_follow_the_theory(int elements, double scale)
    {
        var random = new Random(elements);
        double[] first = [.. Enumerable.Range(0, elements).Select(_ => scale * Math.Exp(3 * random.NextDouble()))];
        double[] second = [.. first.Select((weight, i) => i % 5 == 2 ? 0 : weight * (0.4 + random.NextDouble()))];
        double similarity = first.Zip(second, Math.Min).Sum() / first.Zip(second, Math.Max).Sum();
        AssertBinomial(options => Space.Bag<int>(options: options), first.Index().ToDictionary(), second.Index().ToDictionary(), similarity, 2000);
    }

    [Theory]
    [InlineData(0.5, 0.99, 2)]
    [InlineData(0.5, 0.99, 60)]
    [InlineData(0.8, 0.99, 5)]
    [InlineData(0.8, 0.99, 100)]
    [InlineData(0.9, 0.99, 10)]
    [InlineData(0.7, 0.8, 30)]
    public void Pairs_exactly_at_the_threshold_are_found_at_the_stated_rate(double threshold, double recall, int union)
    {
        const int Pairs = 30_000;
        Space<string> space = Space.Text(threshold, Shingle.Words(1), options: new() { Recall = recall });
        Sketcher<string> query = space.Holding(""), stored = space.Holding("");
        (int candidates, int found) = (0, 0);
        for (int pair = 0; pair < Pairs; pair++)
        {
            int[] all = [.. Enumerable.Range(pair * union, union)];
            query.Sketch(string.Join(' ', all));
            stored.Sketch(string.Join(' ', all[..(int)Math.Round(threshold * union)]));
            query.Aim(threshold, scanning: true);
            Assert.True(query.MayMatch(stored.Signature));
            query.Aim(threshold, scanning: false);
            bool collides = query.Keys().Zip(stored.Keys()).Any(band => band.First == band.Second);
            candidates += collides ? 1 : 0;
            found += collides && query.MayMatch(stored.Signature) && query.Score(stored.Signature, stored.Content) >= threshold ? 1 : 0;
        }

        AssertRate(1 - Math.Pow(1 - Math.Pow(threshold, space.Rows), space.Bands), candidates, Pairs);
        Assert.InRange(found / (double)Pairs, recall - (Margin * Math.Sqrt(recall * (1 - recall) / Pairs)), 1);
    }

    private static void AssertBinomial<T>(Func<SpaceOptions, Space<T>> makeSpace, T first, T second, double similarity, int seeds)
    {
        const int Bands = 32, Rows = 3, Hashes = Bands * Rows;
        (double squares, int equalRows, int equalBands) = (0, 0, 0);
        double p = similarity + ((1 - similarity) / 65536), variance = Hashes * p * (1 - p);
        for (int seed = 0; seed < seeds; seed++)
        {
            Space<T> space = makeSpace(new() { Seed = seed, Bands = Bands, Rows = Rows });
            Sketcher a = space.Holding(first), b = space.Holding(second);
            int equal = MemoryMarshal.Cast<byte, ushort>(a.Signature).ToArray().Zip(MemoryMarshal.Cast<byte, ushort>(b.Signature).ToArray()).Count(row => row.First == row.Second);
            Assert.Equal(equal / (double)Hashes, a.Estimate(b.Signature));
            equalRows += equal;
            squares += Math.Pow(equal - (Hashes * p), 2);
            equalBands += a.Keys().Intersect(b.Keys()).Count();
        }

        AssertRate(p, equalRows, seeds * Hashes);
        AssertRate(Math.Pow(p, Rows), equalBands, seeds * Bands);
        double kurtosis = 3 + ((1 - (6 * p * (1 - p))) / variance);
        Assert.Equal(1, squares / seeds / variance, Margin * Math.Sqrt((kurtosis - 1) / seeds));
    }

    private static void AssertRate(double expected, int hits, int trials) =>
        Assert.Equal(expected, hits / (double)trials, Margin * Math.Sqrt(expected * (1 - expected) / trials));
}
