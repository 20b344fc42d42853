using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LshIndex.Engine;

/// <summary>
/// Rounds every coordinate of a point to a byte, which wraps round. Such a fine code rules out most of what a scan lets pass,
/// for a small part of the cost of reading the point, and never rules out a pair within the radius. Immutable.
/// </summary>
/// <param name="centre">Taken from each point.</param>
/// <param name="scale">The steps of the grid in a unit of distance.</param>
/// <param name="isManhattan">Whether the distance is the sum of the differences.</param>
internal sealed class FineGrid(float[] centre, float scale, bool isManhattan)
{
    // A coordinate is kept within so many steps, so that the arithmetic moves it by less than the slip.
    private const float MostSteps = 1 << 15, Slip = 0.01f;

    private readonly float[] _centre = [.. centre, .. new float[-centre.Length & (Vector<byte>.Count - 1)]];

    /// <summary>The length of a code: its bytes, in whole vectors, then how far rounding has moved it.</summary>
    public int Bytes => _centre.Length + sizeof(float);

    /// <summary>Of a few grids, the one that best shows the points of a sample to lie beyond a radius.</summary>
    public static FineGrid Choose(float[] centre, float[][] sample, double radius, bool isManhattan)
    {
        double finest = 20 * (isManhattan ? centre.Length : Math.Sqrt(centre.Length)) / radius, mostShown = double.NegativeInfinity;
        FineGrid? best = null;
        for (int coarser = 1; coarser <= 4; coarser *= 2)
        {
            var grid = new FineGrid(centre, (float)Math.Clamp(finest / coarser, 1e-30, 1e30), isManhattan);
            (var last, var code, double shown) = (new byte[grid.Bytes], new byte[grid.Bytes], 0);
            foreach (float[] point in sample)
            {
                (last, code) = (code, last);
                grid.Round(point, code);
                shown += Math.Min(grid.LeastDistance(last, code), 1.5 * radius);
            }

            (best, mostShown) = shown > mostShown ? (grid, shown) : (best, mostShown);
        }

        return best!;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Round(ReadOnlySpan<float> point, Span<byte> code)
    {
        Span<float> padded = stackalloc float[Vector<byte>.Count];
        Vector<float> misses = Vector<float>.Zero;
        for (int i = 0; i < _centre.Length; i += padded.Length)
        {
            scoped ReadOnlySpan<float> part = point[i..];
            if (part.Length < padded.Length)
            {
                padded.Clear();
                part.CopyTo(padded);
                part = padded;
            }

            ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(part);
            ReadOnlySpan<Vector<float>> middles = MemoryMarshal.Cast<float, Vector<float>>(_centre.AsSpan(i));
            Vector<short> low = Vector.Narrow(Nearest(values[0] - middles[0], ref misses), Nearest(values[1] - middles[1], ref misses));
            Vector<short> high = Vector.Narrow(Nearest(values[2] - middles[2], ref misses), Nearest(values[3] - middles[3], ref misses));
            Vector.AsVectorByte(Vector.Narrow(low, high)).CopyTo(code[i..]);
        }

        // The hundredth more covers the rounding of the sum, and of a score.
        float moved = isManhattan
            ? Vector.Sum(misses) + (Slip * point.Length)
            : MathF.Sqrt(Vector.Sum(misses)) + (Slip * MathF.Sqrt(point.Length));
        MemoryMarshal.Write(code[_centre.Length..], moved * 1.01f);
    }

    /// <summary>Two points lie no nearer than this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LeastDistance(ReadOnlySpan<byte> code, ReadOnlySpan<byte> other)
    {
        ReadOnlySpan<Vector<byte>> left = MemoryMarshal.Cast<byte, Vector<byte>>(code[.._centre.Length]);
        ReadOnlySpan<Vector<byte>> right = MemoryMarshal.Cast<byte, Vector<byte>>(other)[..left.Length];
        (Vector<uint> sums, bool byDifference) = (Vector<uint>.Zero, isManhattan);
        for (int i = 0; i < left.Length; i++)
        {
            Vector<ushort> apart = Vector.AsVectorUInt16(Vector.Min(left[i] - right[i], right[i] - left[i]));
            Vector<ushort> low = apart & Vector.Create<ushort>(byte.MaxValue), high = apart >>> 8;
            Vector<uint> terms = Vector.AsVectorUInt32(byDifference ? low + high : (low * low) + (high * high));
            sums += (terms & Vector.Create<uint>(ushort.MaxValue)) + (terms >>> 16);
        }

        double moved = MemoryMarshal.Read<float>(code[_centre.Length..]) + MemoryMarshal.Read<float>(other[_centre.Length..]);
        return ((byDifference ? Vector.Sum(sums) : Math.Sqrt(Vector.Sum(sums))) - moved) / scale;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<int> Nearest(Vector<float> centred, ref Vector<float> misses)
    {
        Vector<float> exact = Vector.ClampNative(centred * scale, Vector.Create(-MostSteps), Vector.Create(MostSteps));
        Vector<float> nearest = Vector.Round(exact), miss = exact - nearest;
        misses += isManhattan ? Vector.Abs(miss) : miss * miss;
        return Vector.ConvertToInt32Native(nearest);
    }
}
