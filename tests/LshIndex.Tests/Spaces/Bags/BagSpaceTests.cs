using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces.Bags;

namespace LshIndex.Tests.Spaces;

public class BagSpaceTests
{
    private static readonly Space<IReadOnlyDictionary<int, double>> Bags = Space.Bag<int>();

    [Fact]
    public void In_the_bag_of_abcab_ab_counts_twice() =>
        Assert.Equal(0.75, Space.Bag<string>().Explain(
            new Dictionary<string, double> { ["ab"] = 2, ["bc"] = 1, ["ca"] = 1 },
            new Dictionary<string, double> { ["ab"] = 1, ["bc"] = 1, ["ca"] = 1 }).Score);

    [Fact]
    public void Scores_equal_brute_force_in_either_direction_and_any_order()
    {
        var random = new Random(4);
        for (int round = 0; round < 100; round++)
        {
            double[] a = Draw(), b = Draw();
            Dictionary<int, double> shuffled = a.Index().Where(element => element.Item > 0).OrderBy(_ => random.Next()).ToDictionary();
            double score = Bags.Explain(Bag(a), Bag(b)).Score;
            Assert.Equal(a.Zip(b, Math.Min).Sum() / a.Zip(b, Math.Max).Sum(), score, 1e-12);
            Assert.Equal(score, Bags.Explain(new SortedDictionary<int, double>(Bag(b)), shuffled).Score);
            Assert.Equal(1, Bags.Explain(Bag(a), shuffled).Score);
            Assert.Equal(Bags.Holding(Bag(a)).Signature, Bags.Holding(shuffled).Signature);
        }

        double[] Draw() => [.. Enumerable.Range(0, 30).Select(_ => random.Next(3) == 0 ? 0 : Math.Exp(10 * random.NextDouble()))];
    }

    [Theory]
    [InlineData(double.MaxValue / 2)]
    [InlineData(double.Epsilon)]
    public void Extreme_weights_neither_overflow_nor_vanish(double unit) =>
        Assert.Equal(0.5, Bags.Explain(Bag(2 * unit, 2 * unit, 2 * unit), Bag(unit, unit, unit)).Score, 1e-15);

    [Theory]
    [InlineData(-1)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_bad_weight_is_refused_with_its_element(double weight) =>
        Assert.Contains("gives '1' the weight", Assert.Throws<ArgumentException>(() => Bags.Explain(Bag(1, weight), Bag(1))).Message);

    [Fact]
    public void An_element_given_twice_is_refused()
    {
        Dictionary<string, double> twice = new(ReferenceEqualityComparer.Instance) { [new string('a', 2)] = 1, [new string('a', 2)] = 2 };
        Assert.Contains("'aa' twice", Assert.Throws<ArgumentException>(() => Space.Bag<string>().Explain(twice, twice)).Message);
    }

    [Fact]
    public void Zero_weights_are_stored_but_match_nothing()
    {
        Assert.True(Bags.Holding(Bag(0, 0)).Signature.IsEmpty);
        Assert.Equal(Bag(0, 0.1, 7), Bags.RoundTrip(Bag(0, 0.1, 7)));
    }

    [Fact]
    public void Sketching_and_scoring_allocate_nothing() => Assert.Equal(0, Bags.AllocatedBy(Bag(1, 2), Bag([.. Enumerable.Repeat(0.5, 100)])));

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(1400)]
    public void The_sampler_picks_what_the_method_picks_without_its_shortcut(double spread)
    {
        const int Rows = 512;
        var random = new SeededRandom(5);
        WeightedElement[] bag = [.. Enumerable.Range(0, 200).Select(_ => new WeightedElement(random.NextUInt64(), Math.Exp(spread * (random.NextDouble() - 0.5))))];
        var salts = new SeededRandom(9);
        ushort[] expected = [.. Enumerable.Range(0, Rows).Select(_ => salts.NextUInt64()).Select(salt => bag.Select(element => Sample(element, salt)).Min().Row)];
        var signature = new ushort[Rows];
        new WeightedSampler(9, Rows).Sign(bag, MemoryMarshal.AsBytes(signature.AsSpan()));
        Assert.Equal(expected, signature);

        static (double LogRank, ushort Row) Sample(WeightedElement element, ulong salt)
        {
            ulong[] bits = [.. Enumerable.Range(0, 3).Select(i => Mixer.Mix((element.Hash ^ salt) + ((ulong)i * Mixer.Golden)))];
            double[] u = [.. bits.SelectMany(word => new[] { (uint)word, (uint)(word >> 32) }).Select(half => (half + 0.5) / 4294967296.0)];
            (double r, double c, double beta) = (-Math.Log(u[0] * u[1]), -Math.Log(u[2] * u[3]), u[4]);
            double t = Math.Floor((Math.Log(element.Weight) / r) + beta);
            return (Math.Log(c) - (r * (t - beta)) - r, (ushort)(Mixer.Combine(bits[2], (ulong)(long)t) >> 48));
        }
    }

    private static Dictionary<int, double> Bag(params double[] weights) => weights.Index().ToDictionary();
}
