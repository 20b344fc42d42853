using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LshIndex.Hashing;

/// <summary>
/// Compares a block of stored codes with queries, and lists the pairs whose sum is not above the query's limit. A sum starts from
/// the stored code's offset, and adds for each coordinate the product, or the magnitude of the difference. A NaN is always listed.
/// Rounding differs between processors, so the limits must allow for it.
/// </summary>
/// <remarks>
/// A block is a row of <see cref="Block"/> floats for the offsets, then one for each coordinate. A tile of queries is a row of
/// <see cref="Tile"/> floats for the limits, then one for each coordinate.
/// </remarks>
internal static class DistanceKernel
{
    public const int Block = 32;
    public const int Tile = 6;

    private interface ILanes<TVector>
    {
        static abstract TVector Broadcast(float value);

        static abstract TVector Add(TVector sum, TVector stored, TVector query, bool byDifference);

        static abstract bool AllAbove(TVector sums, TVector limit);
    }

    private interface ITerm
    {
        static abstract bool IsDifference { get; }
    }

    /// <summary>Whether 512-bit vectors are there. Work this dense gains from them even where the runtime prefers narrower ones.</summary>
    public static bool HasWideVectors => Avx512F.IsSupported;

    /// <summary>Appends (query &lt;&lt; 32) + <paramref name="first"/> + lane for each pair.</summary>
    /// <param name="block">The stored codes.</param>
    /// <param name="first">The number of the block's first code.</param>
    /// <param name="tiles">The queries. A lone one is a tile of its own, whose rows are one float long.</param>
    /// <param name="byDifference">Whether to add the magnitudes of differences instead of products.</param>
    /// <param name="wide">Whether to use 512-bit vectors, which are emulated where the processor lacks them.</param>
    /// <param name="pairs">Gets the result.</param>
    public static void Compare(ReadOnlySpan<float> block, int first, ReadOnlySpan<float> tiles, bool byDifference, bool wide, Buffer<long> pairs)
    {
        switch (wide, byDifference)
        {
            case (true, true):
                Compare<Vector512<float>, WideLanes, Difference>(block, first, tiles, pairs);
                break;
            case (true, false):
                Compare<Vector512<float>, WideLanes, Product>(block, first, tiles, pairs);
                break;
            case (false, true):
                Compare<Vector<float>, Lanes, Difference>(block, first, tiles, pairs);
                break;
            default:
                Compare<Vector<float>, Lanes, Product>(block, first, tiles, pairs);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Compare<TVector, TLanes, TTerm>(ReadOnlySpan<float> block, int first, ReadOnlySpan<float> tiles, Buffer<long> pairs)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        (int rows, int lanes) = (block.Length / Block, Unsafe.SizeOf<TVector>() / sizeof(float));
        ReadOnlySpan<TVector> stored = MemoryMarshal.Cast<float, TVector>(block);
        Span<TVector> sums = stackalloc TVector[2 * Tile];
        int queries = tiles.Length == rows ? 1 : Tile;
        for (int query = 0; query * rows < tiles.Length; query += queries)
        {
            ReadOnlySpan<float> tile = tiles.Slice(query * rows, queries * rows);
            for (int lane = 0; lane < Block; lane += 2 * lanes)
            {
                if (queries == 1)
                {
                    SumOne<TVector, TLanes, TTerm>(in stored[lane / lanes], tile, sums);
                }
                else if (!SumTile<TVector, TLanes, TTerm>(in stored[lane / lanes], tile, sums))
                {
                    continue;
                }

                for (int i = 0; i < 2 * queries; i++)
                {
                    if (!TLanes.AllAbove(sums[i], TLanes.Broadcast(tile[i >> 1])))
                    {
                        long firstPair = ((long)(query + (i >> 1)) << 32) + first + lane + ((i & 1) * lanes);
                        List(MemoryMarshal.Cast<TVector, float>(sums.Slice(i, 1)), tile[i >> 1], firstPair, pairs);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void List(ReadOnlySpan<float> sums, float limit, long firstPair, Buffer<long> pairs)
    {
        for (int lane = 0; lane < sums.Length; lane++)
        {
            if (!(sums[lane] > limit))
            {
                pairs.Add(firstPair + lane);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void SumOne<TVector, TLanes, TTerm>(in TVector offsets, ReadOnlySpan<float> query, Span<TVector> sums)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        ref TVector row = ref Unsafe.AsRef(in offsets);
        TVector left = row, right = Unsafe.Add(ref row, 1);
        foreach (float coordinate in query[1..])
        {
            row = ref Unsafe.AddByteOffset(ref row, Block * sizeof(float));
            Step<TVector, TLanes, TTerm>(ref left, ref right, row, Unsafe.Add(ref row, 1), coordinate);
        }

        (sums[0], sums[1]) = (left, right);
    }

    /// <summary>
    /// False, with no sums written, if all are above their limits. Twelve sums, two rows and a query fill the 16 registers of the
    /// narrower instruction sets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static bool SumTile<TVector, TLanes, TTerm>(in TVector offsets, ReadOnlySpan<float> tile, Span<TVector> sums)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        ref TVector row = ref Unsafe.AsRef(in offsets);
        TVector a0 = row, a1 = a0, a2 = a0, a3 = a0, a4 = a0, a5 = a0;
        TVector b0 = Unsafe.Add(ref row, 1), b1 = b0, b2 = b0, b3 = b0, b4 = b0, b5 = b0;
        ref float queries = ref MemoryMarshal.GetReference(tile);
        for (int left = (tile.Length / Tile) - 1; left > 0; left--)
        {
            row = ref Unsafe.AddByteOffset(ref row, Block * sizeof(float));
            queries = ref Unsafe.Add(ref queries, Tile);
            TVector a = row, b = Unsafe.Add(ref row, 1);
            Step<TVector, TLanes, TTerm>(ref a0, ref b0, a, b, queries);
            Step<TVector, TLanes, TTerm>(ref a1, ref b1, a, b, Unsafe.Add(ref queries, 1));
            Step<TVector, TLanes, TTerm>(ref a2, ref b2, a, b, Unsafe.Add(ref queries, 2));
            Step<TVector, TLanes, TTerm>(ref a3, ref b3, a, b, Unsafe.Add(ref queries, 3));
            Step<TVector, TLanes, TTerm>(ref a4, ref b4, a, b, Unsafe.Add(ref queries, 4));
            Step<TVector, TLanes, TTerm>(ref a5, ref b5, a, b, Unsafe.Add(ref queries, 5));
        }

        if (Above(a5, b5, tile[5]) & Above(a4, b4, tile[4]) & Above(a3, b3, tile[3])
            & Above(a2, b2, tile[2]) & Above(a1, b1, tile[1]) & Above(a0, b0, tile[0]))
        {
            return false;
        }

        (sums[11], sums[10], sums[9], sums[8], sums[7], sums[6]) = (b5, a5, b4, a4, b3, a3);
        (sums[5], sums[4], sums[3], sums[2], sums[1], sums[0]) = (b2, a2, b1, a1, b0, a0);
        return true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static bool Above(TVector left, TVector right, float limit) =>
            TLanes.AllAbove(left, TLanes.Broadcast(limit)) & TLanes.AllAbove(right, TLanes.Broadcast(limit));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TVector, TLanes, TTerm>(ref TVector leftSum, ref TVector rightSum, TVector left, TVector right, float coordinate)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        TVector query = TLanes.Broadcast(coordinate);
        leftSum = TLanes.Add(leftSum, left, query, TTerm.IsDifference);
        rightSum = TLanes.Add(rightSum, right, query, TTerm.IsDifference);
    }

    private readonly struct Product : ITerm
    {
        public static bool IsDifference => false;
    }

    private readonly struct Difference : ITerm
    {
        public static bool IsDifference => true;
    }

    private readonly struct Lanes : ILanes<Vector<float>>
    {
        public static Vector<float> Broadcast(float value) => Vector.Create(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<float> Add(Vector<float> sum, Vector<float> stored, Vector<float> query, bool byDifference) =>
            byDifference ? sum + Vector.Abs(stored - query) : Vector.MultiplyAddEstimate(stored, query, sum);

        public static bool AllAbove(Vector<float> sums, Vector<float> limit) => Vector.GreaterThanAll(sums, limit);
    }

    private readonly struct WideLanes : ILanes<Vector512<float>>
    {
        public static Vector512<float> Broadcast(float value) => Vector512.Create(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<float> Add(Vector512<float> sum, Vector512<float> stored, Vector512<float> query, bool byDifference) =>
            byDifference ? sum + Vector512.Abs(stored - query) : Vector512.MultiplyAddEstimate(stored, query, sum);

        public static bool AllAbove(Vector512<float> sums, Vector512<float> limit) => Vector512.GreaterThanAll(sums, limit);
    }
}
