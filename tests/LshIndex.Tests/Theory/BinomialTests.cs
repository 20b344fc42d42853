using System.Numerics;
using LshIndex.Theory;

namespace LshIndex.Tests.Theory;

public sealed class BinomialTests
{
    [Theory]
    [InlineData(1, 1, 2)]
    [InlineData(10, 1, 2)]
    [InlineData(96, 4, 5)]
    [InlineData(4096, 99, 100)]
    [InlineData(16_384, 1, 3)]
    public void Tails_and_cutoffs_equal_exact_integer_sums(int n, int numerator, int denominator)
    {
        double p = (double)numerator / denominator;
        BigInteger all = BigInteger.Pow(denominator, n), term = BigInteger.Pow(denominator - numerator, n), sum = 0;
        double[] atMost = new double[n + 1], atLeast = new double[n + 1];
        for (int k = 0; k <= n; k++)
        {
            atLeast[k] = Math.Exp(BigInteger.Log(all - sum) - BigInteger.Log(all));
            sum += term;
            atMost[k] = Math.Exp(BigInteger.Log(sum) - BigInteger.Log(all));
            term = term * ((n - k) * numerator) / ((k + 1) * (denominator - numerator));
        }

        double[] distribution = Binomial.Distribution(n, p);
        for (int k = 0; k <= n; k += 1 + (n / 200))
        {
            Assert.Equal(atMost[k], Binomial.AtMost(k, n, p), (atMost[k] * 1e-9) + 1e-280);
            Assert.Equal(atLeast[k], Binomial.AtLeast(k, n, p), (atLeast[k] * 1e-9) + 1e-280);
            Assert.Equal(atMost[k], distribution[..(k + 1)].Sum(), 1e-9);
        }

        foreach (double tail in new[] { 0.9, 0.3, 1e-3, 1e-9, 1e-30 })
        {
            Assert.Equal(Array.FindLastIndex(atLeast, share => share > tail), Binomial.UpperCutoff(n, p, tail));
            Assert.Equal(Array.FindIndex(atMost, share => share > tail), Binomial.LowerCutoff(n, p, tail));
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 50)]
    public void Certain_outcomes_have_no_tails(double p, int outcome)
    {
        Assert.Equal(1, Binomial.AtMost(outcome, 50, p));
        Assert.Equal(0, Binomial.AtMost(outcome - 1, 50, p));
        Assert.Equal(0, Binomial.AtLeast(outcome + 1, 50, p));
        Assert.Equal(outcome, Binomial.UpperCutoff(50, p, 1e-9));
        Assert.Equal(outcome, Binomial.LowerCutoff(50, p, 1e-9));
    }
}
