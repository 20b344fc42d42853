using System.Runtime.InteropServices;
using LshIndex.Tests.Spaces;
using LshIndex.Theory;

namespace LshIndex.Tests.Theory;

/// <summary>The figures are those of Leskovec, Rajaraman and Ullman, Mining of Massive Datasets, chapter 3.</summary>
public class CascadeTests
{
    private static readonly Cascade AndOr = Cascade.OneHash.And(4).Or(4), OrAnd = Cascade.OneHash.Or(4).And(4);

    [Fact]
    public void Twenty_bands_of_five_rows()
    {
        AssertCurve(Cascade.Banding(20, 5), 0.2, 3, [.006, .047, .186, .470, .802, .975]);
        AssertCurve(Cascade.Banding(20, 5), 0.8, 4, [.9996]);
    }

    [Fact]
    public void And_4_or_4() => AssertCurve(AndOr, 0.2, 4, [.0064, .0320, .0985, .2275, .4260, .6666, .8785, .9860]);

    [Fact]
    public void Or_4_and_4() => AssertCurve(OrAnd, 0.1, 4, [.0140, .1215, .3334, .5740, .7725, .9015, .9680, .9936]);

    [Fact]
    public void A_cascade_of_256_hashes_amplifies_a_family()
    {
        Cascade cascade = OrAnd.And(4).Or(4);
        Sensitivity family = cascade.Amplify(new(0.2, 0.8, 0.8, 0.2));
        Assert.Equal((256, "OR 4, AND 4, AND 4, OR 4"), (cascade.Hashes, cascade.ToString()));
        Assert.Equal(new(0.2, 0.8, .9999996, .0008715), family with { P1 = Math.Round(family.P1, 7), P2 = Math.Round(family.P2, 7) });
    }

    [Fact]
    public void Sixteen_bands_of_four_rows_are_steepest_near_one_half()
    {
        Cascade cascade = Cascade.Banding(16, 4);
        double steepest = Enumerable.Range(0, 100).Select(i => i / 100.0).MaxBy(p => cascade.Probability(p + 0.001) - cascade.Probability(p));
        Assert.Equal(0.5, steepest, 0.05);
    }

    [Theory]
    [InlineData(20, 5)]
    [InlineData(1, 1)]
    [InlineData(4096, 1)]
    [InlineData(1, 4096)]
    public void The_halfway_point_has_its_closed_form(int bands, int rows) =>
        Assert.Equal(Math.Pow(1 - Math.Pow(0.5, 1.0 / bands), 1.0 / rows), Cascade.Banding(bands, rows).HalfwayPoint, 1e-12);

    [Fact]
    public void The_fixed_points_of_two_by_two_are_golden_sections()
    {
        Assert.Equal((Math.Sqrt(5) - 1) / 2, Cascade.OneHash.And(2).Or(2).FixedPoint.Value, 1e-12);
        Assert.Equal((3 - Math.Sqrt(5)) / 2, Cascade.OneHash.Or(2).And(2).FixedPoint.Value, 1e-12);
        Assert.Equal(1e-12, Cascade.OneHash.Or(1_000_000).And(2).FixedPoint.Value, 1e-17);
        Assert.Null(Cascade.Banding(1, 5).FixedPoint);
        Assert.Null(Cascade.Banding(5, 1).FixedPoint);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(1)]
    public void Areas_equal_the_integrals_of_the_polynomials(double t)
    {
        Assert.Equal((2 * Math.Pow(t, 3) / 3) - (Math.Pow(t, 5) / 5), Cascade.Banding(2, 2).FalsePositiveArea(t), 1e-9);
        Assert.Equal(Math.Pow(1 - t, 4097) / 4097, Cascade.Banding(4096, 1).FalseNegativeArea(t), 1e-8);
    }

    [Fact]
    public void Steps_join_neighbouring_hashes()
    {
        Assert.True(Cascade.Banding(2, 2).Accepts([1, 2, 3, 4], [0, 0, 3, 4]));
        Assert.False(Cascade.Banding(2, 2).Accepts([1, 2, 3, 4], [0, 2, 3, 0]));
        Assert.True(Cascade.OneHash.Or(2).And(2).Accepts([1, 2, 3, 4], [0, 2, 3, 0]));
        Assert.False(Cascade.OneHash.Or(2).And(2).Accepts([1, 2, 3, 4, 5], [0, 0, 3, 4, 5]));
    }

    [Fact]
    public void Real_signatures_are_accepted_at_the_rate_of_the_curve()
    {
        const int Pairs = 5000;
        Space<IReadOnlyCollection<int>> space = Space.Set<int>();
        (int andOr, int orAnd) = (0, 0);
        for (int i = 0; i < 4 * Pairs; i += 4)
        {
            ReadOnlySpan<ushort> a = MemoryMarshal.Cast<byte, ushort>(space.Holding([i, i + 1, i + 2]).Signature);
            ReadOnlySpan<ushort> b = MemoryMarshal.Cast<byte, ushort>(space.Holding([i + 1, i + 2, i + 3]).Signature);
            andOr += AndOr.Accepts(a, b) ? 1 : 0;
            orAnd += OrAnd.Accepts(a, b) ? 1 : 0;
        }

        Assert.Equal(.2275, andOr / (double)Pairs, 0.025);
        Assert.Equal(.7725, orAnd / (double)Pairs, 0.025);
    }

    [Fact]
    public void Misuse_is_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => AndOr.And(0));
        Assert.Throws<ArgumentOutOfRangeException>(() => AndOr.Or(int.MaxValue));
        Assert.Throws<ArgumentOutOfRangeException>(() => AndOr.Probability(double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>(() => AndOr.FalseNegativeArea(1.5));
        Assert.Throws<ArgumentException>(() => AndOr.Accepts([1], [1]));
    }

    private static void AssertCurve(Cascade cascade, double from, int places, double[] expected) =>
        Assert.Equal(expected, expected.Select((_, i) => Math.Round(cascade.Probability(from + (i / 10.0)), places)));
}
