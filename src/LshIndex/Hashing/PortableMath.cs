using System.Runtime.CompilerServices;

namespace LshIndex.Hashing;

/// <summary>
/// Elementary functions made of IEEE additions, multiplications and divisions in a fixed order, so that unlike
/// <see cref="Math"/>'s they give the same bits on every runtime and CPU. The results are part of the file format.
/// </summary>
internal static class PortableMath
{
    // ln 2 in two parts. The first has enough trailing zero bits for its product with any exponent to be exact.
    private const double Ln2High = 0.6931471803691238;
    private const double Ln2Low = 1.9082149292705877e-10;
    private const long SqrtHalfBits = 0x3FE6A09E667F3BCD;
    private const double LeastNormal = 2.2250738585072014e-308;

    /// <summary>The natural logarithm, to a few units in the last place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Log(double x) => x is >= LeastNormal and <= double.MaxValue ? LogOfNormal(x, 0) : LogOfUnusual(x);

    /// <summary>The exponential, to a few units in the last place.</summary>
    public static double Exp(double x)
    {
        if (!(Math.Abs(x) < 750))
        {
            return x > 0 ? double.PositiveInfinity : x < 0 ? 0 : double.NaN;
        }

        // e^x = 2^k e^r with |r| <= ln 2 / 2, where 13 terms of Taylor's series are enough.
        double k = Math.Floor((x * 1.4426950408889634) + 0.5);
        double r = x - (k * Ln2High) - (k * Ln2Low);
        double r2 = r * r;
        double r4 = r2 * r2;
        double low = (1.0 / 2) + (r * (1.0 / 6)) + (r2 * ((1.0 / 24) + (r * (1.0 / 120))));
        double middle = (1.0 / 720) + (r * (1.0 / 5040)) + (r2 * ((1.0 / 40320) + (r * (1.0 / 362880))));
        double high = (1.0 / 3628800) + (r * (1.0 / 39916800)) + (r2 * ((1.0 / 479001600) + (r * (1.0 / 6227020800))));
        double series = 1 + (r + (r2 * (low + (r4 * (middle + (r4 * high))))));

        // In two steps, since 2^k itself may be out of range.
        int half = (int)k / 2;
        return series * PowerOfTwo(half) * PowerOfTwo((int)k - half);
    }

    /// <summary>2 to a power from -1022 to 1023, exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double PowerOfTwo(int exponent) => BitConverter.Int64BitsToDouble((long)(exponent + 1023) << 52);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LogOfNormal(double x, int extraExponent)
    {
        // x = 2^e m with m in [sqrt(1/2), sqrt 2), and ln m = 2 artanh s = 2 (s + s^3/3 + s^5/5 + ...) for s = (m - 1) / (m + 1).
        long bits = BitConverter.DoubleToInt64Bits(x);
        long exponent = (bits - SqrtHalfBits) >> 52;
        double m = BitConverter.Int64BitsToDouble(bits - (exponent << 52));
        double s = (m - 1) / (m + 1);
        double s2 = s * s;
        double s4 = s2 * s2;
        double s8 = s4 * s4;
        double low = (2.0 / 3) + (s2 * (2.0 / 5)) + (s4 * ((2.0 / 7) + (s2 * (2.0 / 9))));
        double high = (2.0 / 11) + (s2 * (2.0 / 13)) + (s4 * ((2.0 / 15) + (s2 * (2.0 / 17))));
        double rest = s * s2 * (low + (s8 * (high + (s8 * (2.0 / 19)))));
        double e = exponent + extraExponent;
        return (e * Ln2High) + (s + s + (rest + (e * Ln2Low)));
    }

    private static double LogOfUnusual(double x) =>
        x == 0 ? double.NegativeInfinity
        : double.IsPositiveInfinity(x) ? x
        : x > 0 ? LogOfNormal(x * PowerOfTwo(54), -54)
        : double.NaN;
}
