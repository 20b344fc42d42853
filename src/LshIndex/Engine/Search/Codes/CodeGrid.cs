using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Engine;

/// <summary>
/// Rounds the places of a <see cref="Reduction"/> to codes of a byte a number, for the <see cref="DistanceKernel"/>. Two points
/// within a radius always give a sum within its limit. Immutable.
/// </summary>
/// <remarks>
/// A number too large for its byte is folded back, as by mirrors at both ends, which brings no two apart. Rounding can, so each
/// code's offset allows for how far it was moved. A sum is the codes' distance, or half its square, plus at most twice the largest
/// allowance. It may wrap round for a distant pair, which is then only a candidate too many.
/// </remarks>
internal sealed class CodeGrid
{
    // A byte lies within this of its middle, so that two products fit 16 bits.
    private const int Middle = 90;

    private readonly double _steps, _radius, _largestError;
    private readonly long _largestAllowance;

    /// <param name="reduction">Gives the places.</param>
    /// <param name="steps">The steps of the grid in the reduction's reach.</param>
    /// <param name="radius">The one that the allowances are made for. Any other may be searched too.</param>
    /// <param name="isManhattan">Whether the distance is the sum of the differences.</param>
    public CodeGrid(Reduction reduction, double steps, double radius, bool isManhattan)
    {
        (Reduction, IsManhattan, _steps) = (reduction, isManhattan, steps);
        _radius = InSteps(radius);
        _largestError = ((isManhattan ? reduction.Width : Math.Sqrt(reduction.Width)) / 2) + (reduction.LargestError * steps) + 1e-3;
        _largestAllowance = AllowanceFor(_largestError);
    }

    public Reduction Reduction { get; }

    public bool IsManhattan { get; }

    /// <summary>The length of a code: its offset, then its bytes in twos.</summary>
    public int Rows => 1 + ((Reduction.Width + 1) / 2);

    /// <summary>The greatest sum of two points within a radius.</summary>
    public short LimitOf(double radius)
    {
        double steps = InSteps(radius);
        double sum = IsManhattan ? steps : (steps * steps / 2) + (2 * Math.Max(steps - _radius, 0) * _largestError) + 2;
        return (short)((int)Math.Min(sum + (2.0 * _largestAllowance), ushort.MaxValue) + short.MinValue);
    }

    /// <summary>Writes the code of a place, of which any numbers past the reduction's width are left out.</summary>
    /// <param name="place">From the reduction, or a wider one.</param>
    /// <param name="error">What came with it.</param>
    /// <param name="code"><see cref="Rows"/> long.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Round(ReadOnlySpan<float> place, double error, Span<short> code)
    {
        const int Period = 4 * Middle, Positive = Period << 16;
        Span<byte> bytes = MemoryMarshal.AsBytes(code[1..]);
        bytes[^1] = Middle;
        (double moved, int squares, bool isManhattan) = (0, 0, IsManhattan);
        for (int i = 0; i < Reduction.Width; i++)
        {
            double exact = place[i] * _steps, nearest = Math.Round(exact), miss = exact - nearest;
            int phase = (int)((uint)(double.ConvertToIntegerNative<int>(nearest) + Middle + Positive) % Period) - (2 * Middle);
            int folded = (phase ^ (phase >> 31)) - (phase >> 31);
            bytes[i] = (byte)folded;
            squares += (folded - Middle) * (folded - Middle);
            moved += isManhattan ? Math.Abs(miss) : miss * miss;
        }

        // Halving an odd number rounds up, so that no sum is negative.
        long allowance = AllowanceFor((isManhattan ? moved : Math.Sqrt(moved)) + (Math.Min(error, Reduction.LargestError) * _steps));
        code[0] = (short)((isManhattan ? 0 : (squares + 1) >> 1) + _largestAllowance - allowance);
    }

    /// <summary>Writes a code as one of so many queries, which are a single one or whole tiles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteQuery(ReadOnlySpan<short> code, int query, Span<int> tiles)
    {
        const int BothHalves = 0x10001;
        int stride = tiles.Length == code.Length ? 1 : DistanceKernel.Tile;
        Span<int> column = tiles[((query / stride * stride * code.Length) + (query % stride))..];
        int offset = code[0] + short.MinValue;
        for (int row = 1; row < code.Length; row++)
        {
            // |x − y|² / 2 = |x|² / 2 + |y|² / 2 − xy, and the stored bytes are y + Middle.
            int low = Middle - (byte)code[row], high = Middle - (byte)(code[row] >> 8);
            column[row * stride] = (IsManhattan ? (ushort)code[row] : (byte)low | ((byte)high << 8)) * BothHalves;
            offset -= IsManhattan ? 0 : Middle * (low + high);
        }

        column[0] = (ushort)offset * BothHalves;
    }

    /// <summary>Writes a code into a lane of a block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void WriteStored(ReadOnlySpan<short> code, int lane, Span<short> block)
    {
        for (int row = 0; row < code.Length; row++)
        {
            block[(row * DistanceKernel.Block) + lane] = code[row];
        }
    }

    // A little more, which covers the rounding of scores and of these sums.
    private double InSteps(double radius) => Math.Min(radius * (_steps / Reduction.Reach) * (1 + 1e-6), 1e6);

    // (r + e + f)² / 2 is at most r² / 2 + (re + e²) + (rf + f²).
    private long AllowanceFor(double error) => (long)Math.Ceiling(IsManhattan ? error : error * (_radius + error));
}
