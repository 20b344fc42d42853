using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LshIndex.Hashing;

/// <summary>The distribution that the weights of a <see cref="ProjectionMatrix"/> are drawn from.</summary>
internal enum WeightLaw
{
    Gaussian,
    Cauchy,
    Signs,
}

/// <summary>Seeded random weights, rounded to integers, with a row for each hash. The values are part of the file format.</summary>
internal sealed class ProjectionMatrix
{
    private const int CacheLine = 64;

    private readonly ReadOnlyMemory<int> _words;
    private readonly bool _paired;

    /// <summary>Draws the weights in the order in which <see cref="ProjectionKernel"/> reads them.</summary>
    /// <param name="law">Their distribution.</param>
    /// <param name="scale">The integer that stands for a weight of 1.</param>
    /// <param name="paired">Whether weights and inputs take 16 bits each, two to a word, instead of 32.</param>
    /// <param name="hashes">A multiple of <see cref="ProjectionKernel.Block"/>.</param>
    /// <param name="inputWords">The length of the input.</param>
    /// <param name="seed">Selects the weights.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ProjectionMatrix(WeightLaw law, double scale, bool paired, int hashes, int inputWords, ulong seed)
    {
        Memory<int> memory = AllocateAligned(hashes * inputWords);
        Span<int> words = memory.Span;
        var random = new SeededRandom(seed);
        for (int i = 0; i < words.Length; i++)
        {
            (double first, double second) = DrawTwo(law, random);
            (int low, int high) = (Round(first * scale), Round(second * scale));
            if (paired)
            {
                words[i] = (ushort)low | (high << 16);
            }
            else
            {
                words[i] = low;
                words[++i] = high;
            }
        }

        (_words, _paired) = (memory, paired);
        Checksum = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(words));
    }

    public ulong Checksum { get; }

    /// <summary>The nearest integer, ties to even, modulo 2^32. Meaningful below 2^51.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Round(double value) => (int)BitConverter.DoubleToInt64Bits(value + (3L << 51));

    /// <inheritdoc cref="Round(double)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<int> Round(Vector128<double> low, Vector128<double> high) =>
        Vector128.Narrow((low + Vector128.Create<double>(3L << 51)).AsInt64(), (high + Vector128.Create<double>(3L << 51)).AsInt64());

    public void Project(ReadOnlySpan<int> input, Span<int> sums) => ProjectionKernel.Multiply(_words.Span, input, _paired, sums, ProjectionKernel.BestWidth);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double First, double Second) DrawTwo(WeightLaw law, SeededRandom random)
    {
        if (law == WeightLaw.Signs)
        {
            long bits = (long)random.NextUInt64();
            return ((bits >> 63) | 1, (bits << 1 >> 63) | 1);
        }

        (double x, double y, double square) = PointInDisc(random);
        if (law == WeightLaw.Cauchy)
        {
            (double nextX, double nextY, _) = PointInDisc(random);
            return (x / y, nextX / nextY);
        }

        // Marsaglia's polar method.
        double stretch = Math.Sqrt(-2 * PortableMath.Log(square) / square);
        return (x * stretch, y * stretch);
    }

    // Neither coordinate is ever 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double X, double Y, double Square) PointInDisc(SeededRandom random)
    {
        while (true)
        {
            ulong bits = random.NextUInt64();
            double x = ((int)(bits >> 32) + 0.5) / (1L << 31), y = ((int)bits + 0.5) / (1L << 31);
            double square = (x * x) + (y * y);
            if (square < 1)
            {
                return (x, y, square);
            }
        }
    }

    // The kernel is bound by its loads, and a load that straddles two cache lines counts twice.
    private static Memory<int> AllocateAligned(int length)
    {
        int[] array = GC.AllocateUninitializedArray<int>(length + (CacheLine / sizeof(int)), pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
        return array.AsMemory((int)(-address & (CacheLine - 1)) / sizeof(int), length);
    }
}
