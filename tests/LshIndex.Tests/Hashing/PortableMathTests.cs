using LshIndex.Hashing;

namespace LshIndex.Tests.Hashing;

public sealed class PortableMathTests
{
    [Fact]
    public void Log_agrees_with_the_runtime_over_the_whole_range()
    {
        var random = new Random(1);
        for (int i = 0; i < 200_000; i++)
        {
            double x = i % 2 == 0 ? BitConverter.Int64BitsToDouble(random.NextInt64(1, 0x7FF0L << 48)) : 0.5 + random.NextDouble();
            Assert.Equal(Math.Log(x), PortableMath.Log(x), Math.Abs(Math.Log(x)) * 1e-15);
        }
    }

    [Fact]
    public void Exp_agrees_with_the_runtime_over_the_whole_range()
    {
        var random = new Random(2);
        for (int i = 0; i < 200_000; i++)
        {
            double x = (random.NextDouble() * 1459) - 750;
            Assert.Equal(Math.Exp(x), PortableMath.Exp(x), (Math.Exp(x) * 1e-15) + double.Epsilon);
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, double.NegativeInfinity)]
    [InlineData(double.PositiveInfinity, double.PositiveInfinity)]
    [InlineData(double.NaN, double.NaN)]
    public void Special_values_are_exact(double x, double log)
    {
        Assert.Equal(log, PortableMath.Log(x));
        Assert.Equal(x, PortableMath.Exp(log));
    }

    [Fact]
    public void A_negative_number_has_no_logarithm() => Assert.Equal(double.NaN, PortableMath.Log(-1));
}
