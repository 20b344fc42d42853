using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LshIndex.Hashing;

/// <summary>
/// Scores of two float vectors of one length, in doubles, where no product of floats overflows or vanishes. They agree
/// to the bit on every processor: term i goes into total i mod 8, and the totals are added in a fixed order.
/// TensorPrimitives adds in an order that follows the vector width.
/// </summary>
internal static class VectorSums
{
    private const int Lanes = 8;

    private interface ITotals
    {
        void Add(Vector256<float> a, Vector256<float> b);
    }

    public static double Euclidean(ReadOnlySpan<float> a, ReadOnlySpan<float> b) => Math.Sqrt(Walk<Squares>(a, b).Sum.Value);

    public static double Manhattan(ReadOnlySpan<float> a, ReadOnlySpan<float> b) => Walk<Magnitudes>(a, b).Sum.Value;

    public static double Cosine(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        Products products = Walk<Products>(a, b);
        return products.AB.Value / (Math.Sqrt(products.AA.Value) * Math.Sqrt(products.BB.Value));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Walk<T>(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
        where T : struct, ITotals
    {
        // Zeros fill the last step, and add nothing to any total.
        int whole = a.Length / Lanes * Lanes;
        (Vector256<float> lastOfA, Vector256<float> lastOfB) = (Padded(a[whole..]), Padded(b[whole..a.Length]));
        ReadOnlySpan<Vector256<float>> left = MemoryMarshal.Cast<float, Vector256<float>>(a);
        ReadOnlySpan<Vector256<float>> right = MemoryMarshal.Cast<float, Vector256<float>>(b)[..left.Length];
        T totals = default;
        for (int i = 0; i < left.Length; i++)
        {
            totals.Add(left[i], right[i]);
        }

        totals.Add(lastOfA, lastOfB);
        return totals;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Padded(ReadOnlySpan<float> rest)
    {
        Vector256<float> padded = default;
        if (!rest.IsEmpty)
        {
            rest.CopyTo(MemoryMarshal.Cast<Vector256<float>, float>(new Span<Vector256<float>>(ref padded)));
        }

        return padded;
    }

    private struct Total
    {
        public Vector256<double> Low, High;

        public readonly double Value => Low[0] + High[0] + (Low[1] + High[1]) + (Low[2] + High[2] + (Low[3] + High[3]));
    }

    private struct Squares : ITotals
    {
        public Total Sum;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector256<float> a, Vector256<float> b)
        {
            Vector256<double> low = Vector256.WidenLower(a) - Vector256.WidenLower(b);
            Vector256<double> high = Vector256.WidenUpper(a) - Vector256.WidenUpper(b);
            Sum.Low += low * low;
            Sum.High += high * high;
        }
    }

    private struct Magnitudes : ITotals
    {
        public Total Sum;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector256<float> a, Vector256<float> b)
        {
            Sum.Low += Vector256.Abs(Vector256.WidenLower(a) - Vector256.WidenLower(b));
            Sum.High += Vector256.Abs(Vector256.WidenUpper(a) - Vector256.WidenUpper(b));
        }
    }

    private struct Products : ITotals
    {
        public Total AB, AA, BB;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector256<float> a, Vector256<float> b)
        {
            Vector256<double> lowA = Vector256.WidenLower(a), highA = Vector256.WidenUpper(a);
            Vector256<double> lowB = Vector256.WidenLower(b), highB = Vector256.WidenUpper(b);
            AB.Low += lowA * lowB;
            AB.High += highA * highB;
            AA.Low += lowA * lowA;
            AA.High += highA * highA;
            BB.Low += lowB * lowB;
            BB.High += highB * highB;
        }
    }
}
