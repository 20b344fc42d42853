using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LshIndex.Hashing;

/// <summary>
/// Multiplies a matrix by a vector in integers modulo 2^32, so that every vector width gives the same bits. The matrix is laid
/// out in blocks of <see cref="Block"/> hashes: within a block, each input word's weights for all its hashes lie together.
/// </summary>
internal static class ProjectionKernel
{
    public const int Block = 64;

    private interface ILanes<TVector>
    {
        static abstract TVector Broadcast(int word);

        static abstract TVector AddProduct(TVector sum, TVector weights, TVector input);

        static abstract TVector AddPairProducts(TVector sum, TVector weights, TVector input);
    }

    /// <summary>The widest vectors that this CPU runs well, in bits; 0 for none.</summary>
    public static int BestWidth =>
        Avx512BW.IsSupported ? 512 : Vector256.IsHardwareAccelerated ? 256 : Vector128.IsHardwareAccelerated ? 128 : 0;

    /// <summary>Sets each of <paramref name="sums"/> to the dot product of its hash's weights and the input.</summary>
    /// <param name="matrix">A word for each hash and input word.</param>
    /// <param name="input">The vector.</param>
    /// <param name="paired">Whether every word holds two signed 16-bit numbers instead of one of 32 bits.</param>
    /// <param name="sums">A multiple of <see cref="Block"/> long.</param>
    /// <param name="width">512, 256, 128, or 0 for the scalar path. A width that the CPU lacks is emulated.</param>
    public static void Multiply(ReadOnlySpan<int> matrix, ReadOnlySpan<int> input, bool paired, Span<int> sums, int width)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sums.Length % Block, 0);
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Length, (long)input.Length * sums.Length);
        switch (width)
        {
            case 512:
                Multiply<Lanes512, Vector512<int>>(matrix, input, paired, sums);
                break;
            case 256:
                Multiply<Lanes256, Vector256<int>>(matrix, input, paired, sums);
                break;
            case 128:
                Multiply<Lanes128, Vector128<int>>(matrix, input, paired, sums);
                break;
            default:
                Multiply<OneLane, int>(matrix, input, paired, sums);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply<TLanes, TVector>(ReadOnlySpan<int> matrix, ReadOnlySpan<int> input, bool paired, Span<int> sums)
        where TLanes : struct, ILanes<TVector>
        where TVector : unmanaged
    {
        int vectorsInBlock = Block * sizeof(int) / Unsafe.SizeOf<TVector>();
        ref TVector first = ref Unsafe.As<int, TVector>(ref MemoryMarshal.GetReference(matrix));
        Span<TVector> output = MemoryMarshal.Cast<int, TVector>(sums);
        for (int done = 0; done < output.Length; done += 4)
        {
            nint at = ((nint)(done / vectorsInBlock) * vectorsInBlock * input.Length) + (done % vectorsInBlock);
            TVector a = default, b = default, c = default, d = default;
            foreach (int word in input)
            {
                ref TVector weights = ref Unsafe.Add(ref first, at);
                TVector x = TLanes.Broadcast(word);
                if (paired)
                {
                    a = TLanes.AddPairProducts(a, weights, x);
                    b = TLanes.AddPairProducts(b, Unsafe.Add(ref weights, 1), x);
                    c = TLanes.AddPairProducts(c, Unsafe.Add(ref weights, 2), x);
                    d = TLanes.AddPairProducts(d, Unsafe.Add(ref weights, 3), x);
                }
                else
                {
                    a = TLanes.AddProduct(a, weights, x);
                    b = TLanes.AddProduct(b, Unsafe.Add(ref weights, 1), x);
                    c = TLanes.AddProduct(c, Unsafe.Add(ref weights, 2), x);
                    d = TLanes.AddProduct(d, Unsafe.Add(ref weights, 3), x);
                }

                at += vectorsInBlock;
            }

            output[done] = a;
            output[done + 1] = b;
            output[done + 2] = c;
            output[done + 3] = d;
        }
    }

    private readonly struct OneLane : ILanes<int>
    {
        public static int Broadcast(int word) => word;

        public static int AddProduct(int sum, int weights, int input) => sum + (weights * input);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static int AddPairProducts(int sum, int weights, int input) => sum + ((short)weights * (short)input) + ((weights >> 16) * (input >> 16));
    }

    private readonly struct Lanes128 : ILanes<Vector128<int>>
    {
        public static Vector128<int> Broadcast(int word) => Vector128.Create(word);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<int> AddProduct(Vector128<int> sum, Vector128<int> weights, Vector128<int> input) => sum + (weights * input);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<int> AddPairProducts(Vector128<int> sum, Vector128<int> weights, Vector128<int> input) => Sse2.IsSupported
            ? sum + Sse2.MultiplyAddAdjacent(weights.AsInt16(), input.AsInt16())
            : sum + ((weights << 16 >> 16) * (input << 16 >> 16)) + ((weights >> 16) * (input >> 16));
    }

    private readonly struct Lanes256 : ILanes<Vector256<int>>
    {
        public static Vector256<int> Broadcast(int word) => Vector256.Create(word);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<int> AddProduct(Vector256<int> sum, Vector256<int> weights, Vector256<int> input) => sum + (weights * input);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<int> AddPairProducts(Vector256<int> sum, Vector256<int> weights, Vector256<int> input) => Avx2.IsSupported
            ? sum + Avx2.MultiplyAddAdjacent(weights.AsInt16(), input.AsInt16())
            : Vector256.Create(
                Lanes128.AddPairProducts(sum.GetLower(), weights.GetLower(), input.GetLower()),
                Lanes128.AddPairProducts(sum.GetUpper(), weights.GetUpper(), input.GetUpper()));
    }

    private readonly struct Lanes512 : ILanes<Vector512<int>>
    {
        public static Vector512<int> Broadcast(int word) => Vector512.Create(word);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<int> AddProduct(Vector512<int> sum, Vector512<int> weights, Vector512<int> input) => sum + (weights * input);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<int> AddPairProducts(Vector512<int> sum, Vector512<int> weights, Vector512<int> input) => Avx512BW.IsSupported
            ? sum + Avx512BW.MultiplyAddAdjacent(weights.AsInt16(), input.AsInt16())
            : Vector512.Create(
                Lanes256.AddPairProducts(sum.GetLower(), weights.GetLower(), input.GetLower()),
                Lanes256.AddPairProducts(sum.GetUpper(), weights.GetUpper(), input.GetUpper()));
    }
}
