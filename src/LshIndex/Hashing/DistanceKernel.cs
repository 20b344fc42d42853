using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LshIndex.Hashing;

/// <summary>
/// Compares a block of stored codes with queries, and lists the pairs whose sum is not above a limit. A sum starts from both
/// offsets, and adds for each coordinate the product, or the magnitude of the difference. It is signed and wraps round at 16 bits.
/// </summary>
/// <remarks>
/// A block is a row of <see cref="Block"/> offsets, then a row for each two coordinates, which are unsigned bytes. A tile of
/// queries has the same rows, <see cref="Tile"/> wide, with each value in both halves of a word. For products its bytes are signed,
/// and two products together must fit 16 bits.
/// </remarks>
internal static class DistanceKernel
{
    public const int Block = 64;
    public const int Tile = 4;

    private interface ILanes<TVector>
    {
        static abstract TVector Broadcast(int word);

        static abstract TVector Add(TVector left, TVector right);

        static abstract TVector Min(TVector left, TVector right);

        static abstract TVector Term(TVector stored, TVector query, bool byDifference);

        /// <summary>A bit for each lane that is not above the limit.</summary>
        static abstract uint Within(TVector sums, short limit);
    }

    private interface ITerm
    {
        static abstract bool IsDifference { get; }
    }

    /// <summary>Whether 512-bit vectors are there. Work this dense gains from them even where the runtime prefers narrower ones.</summary>
    public static bool HasWideVectors => Avx512BW.IsSupported;

    /// <summary>The widest vectors that <see cref="Compare"/> can use here, in bits.</summary>
    public static int BestWidth => HasWideVectors ? 512 : Avx2.IsSupported ? 256 : 128;

    /// <summary>Appends (query &lt;&lt; 32) + <paramref name="first"/> + lane for each pair.</summary>
    /// <param name="block">The stored codes.</param>
    /// <param name="first">The number of the block's first code.</param>
    /// <param name="tiles">The queries. A lone one is a tile of its own, whose rows are one word long.</param>
    /// <param name="limit">The greatest sum that is listed.</param>
    /// <param name="byDifference">Whether to add the magnitudes of differences instead of products.</param>
    /// <param name="width">128, 256 or 512, and at most <see cref="BestWidth"/>. All give the same pairs.</param>
    /// <param name="pairs">Gets the result.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Compare(
        ReadOnlySpan<short> block, int first, ReadOnlySpan<int> tiles, short limit, bool byDifference, int width, Buffer<long> pairs)
    {
        if (byDifference)
        {
            Compare<Difference>(block, first, tiles, limit, width, pairs);
        }
        else
        {
            Compare<Product>(block, first, tiles, limit, width, pairs);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Compare<TTerm>(
        ReadOnlySpan<short> block, int first, ReadOnlySpan<int> tiles, short limit, int width, Buffer<long> pairs)
        where TTerm : ITerm
    {
        switch (width)
        {
            case 512:
                Compare<Vector512<short>, Lanes512, TTerm>(block, first, tiles, limit, pairs);
                break;
            case 256:
                Compare<Vector256<short>, Lanes256, TTerm>(block, first, tiles, limit, pairs);
                break;
            default:
                Compare<Vector128<short>, Lanes128, TTerm>(block, first, tiles, limit, pairs);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Compare<TVector, TLanes, TTerm>(
        ReadOnlySpan<short> block, int first, ReadOnlySpan<int> tiles, short limit, Buffer<long> pairs)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        (int rows, int lanes) = (block.Length / Block, Unsafe.SizeOf<TVector>() / sizeof(short));
        ReadOnlySpan<TVector> stored = MemoryMarshal.Cast<short, TVector>(block);
        Span<uint> within = stackalloc uint[2 * Tile];
        int queries = tiles.Length == rows ? 1 : Tile;
        for (int query = 0; query * rows < tiles.Length; query += queries)
        {
            ReadOnlySpan<int> tile = tiles.Slice(query * rows, queries * rows);
            for (int lane = 0; lane < Block; lane += 2 * lanes)
            {
                if (queries == 1)
                {
                    SumOne<TVector, TLanes, TTerm>(in stored[lane / lanes], tile, limit, within);
                }
                else if (!SumTile<TVector, TLanes, TTerm>(in stored[lane / lanes], tile, limit, within))
                {
                    continue;
                }

                for (int i = 0; i < 2 * queries; i++)
                {
                    for (uint bits = within[i]; bits != 0; bits &= bits - 1)
                    {
                        int number = first + lane + ((i & 1) * lanes) + BitOperations.TrailingZeroCount(bits);
                        pairs.Add(((long)(query + (i >> 1)) << 32) + number);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void SumOne<TVector, TLanes, TTerm>(in TVector offsets, ReadOnlySpan<int> query, short limit, Span<uint> within)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        ref TVector row = ref Unsafe.AsRef(in offsets);
        TVector left = TLanes.Add(row, TLanes.Broadcast(query[0]));
        TVector right = TLanes.Add(Unsafe.Add(ref row, 1), TLanes.Broadcast(query[0]));
        foreach (int word in query[1..])
        {
            row = ref Unsafe.AddByteOffset(ref row, Block * sizeof(short));
            Step<TVector, TLanes, TTerm>(ref left, ref right, row, Unsafe.Add(ref row, 1), word);
        }

        (within[0], within[1]) = (TLanes.Within(left, limit), TLanes.Within(right, limit));
    }

    /// <summary>False, with nothing written, if all sums are above the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static bool SumTile<TVector, TLanes, TTerm>(in TVector offsets, ReadOnlySpan<int> tile, short limit, Span<uint> within)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        ref TVector row = ref Unsafe.AsRef(in offsets);
        TVector a = row, b = Unsafe.Add(ref row, 1);
        TVector a3 = TLanes.Add(a, TLanes.Broadcast(tile[3])), b3 = TLanes.Add(b, TLanes.Broadcast(tile[3]));
        TVector a2 = TLanes.Add(a, TLanes.Broadcast(tile[2])), b2 = TLanes.Add(b, TLanes.Broadcast(tile[2]));
        TVector a1 = TLanes.Add(a, TLanes.Broadcast(tile[1])), b1 = TLanes.Add(b, TLanes.Broadcast(tile[1]));
        TVector a0 = TLanes.Add(a, TLanes.Broadcast(tile[0])), b0 = TLanes.Add(b, TLanes.Broadcast(tile[0]));
        ref int queries = ref MemoryMarshal.GetReference(tile);
        for (int left = (tile.Length / Tile) - 1; left > 0; left--)
        {
            row = ref Unsafe.AddByteOffset(ref row, Block * sizeof(short));
            queries = ref Unsafe.Add(ref queries, Tile);
            a = row;
            b = Unsafe.Add(ref row, 1);
            Step<TVector, TLanes, TTerm>(ref a0, ref b0, a, b, queries);
            Step<TVector, TLanes, TTerm>(ref a1, ref b1, a, b, Unsafe.Add(ref queries, 1));
            Step<TVector, TLanes, TTerm>(ref a2, ref b2, a, b, Unsafe.Add(ref queries, 2));
            Step<TVector, TLanes, TTerm>(ref a3, ref b3, a, b, Unsafe.Add(ref queries, 3));
        }

        a = TLanes.Min(TLanes.Min(a0, a1), TLanes.Min(a2, a3));
        b = TLanes.Min(TLanes.Min(b0, b1), TLanes.Min(b2, b3));
        if (TLanes.Within(TLanes.Min(a, b), limit) == 0)
        {
            return false;
        }

        (within[7], within[6]) = (TLanes.Within(b3, limit), TLanes.Within(a3, limit));
        (within[5], within[4]) = (TLanes.Within(b2, limit), TLanes.Within(a2, limit));
        (within[3], within[2]) = (TLanes.Within(b1, limit), TLanes.Within(a1, limit));
        (within[1], within[0]) = (TLanes.Within(b0, limit), TLanes.Within(a0, limit));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TVector, TLanes, TTerm>(ref TVector leftSum, ref TVector rightSum, TVector left, TVector right, int word)
        where TVector : unmanaged
        where TLanes : ILanes<TVector>
        where TTerm : ITerm
    {
        TVector query = TLanes.Broadcast(word);
        leftSum = TLanes.Add(leftSum, TLanes.Term(left, query, TTerm.IsDifference));
        rightSum = TLanes.Add(rightSum, TLanes.Term(right, query, TTerm.IsDifference));
    }

    private readonly struct Product : ITerm
    {
        public static bool IsDifference => false;
    }

    private readonly struct Difference : ITerm
    {
        public static bool IsDifference => true;
    }

    private readonly struct Lanes128 : ILanes<Vector128<short>>
    {
        public static Vector128<short> Broadcast(int word) => Vector128.Create(word).AsInt16();

        public static Vector128<short> Add(Vector128<short> left, Vector128<short> right) => left + right;

        public static Vector128<short> Min(Vector128<short> left, Vector128<short> right) => Vector128.Min(left, right);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<short> Term(Vector128<short> stored, Vector128<short> query, bool byDifference)
        {
            Vector128<byte> x = stored.AsByte(), y = query.AsByte();
            return byDifference
                ? PairProducts(Vector128.Max(x, y) - Vector128.Min(x, y), Vector128<sbyte>.One)
                : PairProducts(x, y.AsSByte());
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Within(Vector128<short> sums, short limit) =>
            Vector128.LessThanOrEqual(sums, Vector128.Create(limit)).ExtractMostSignificantBits();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector128<short> PairProducts(Vector128<byte> x, Vector128<sbyte> y) => Ssse3.IsSupported
            ? Ssse3.MultiplyAddAdjacent(x, y)
            : ((x.AsInt16() << 8 >>> 8) * (y.AsInt16() << 8 >> 8)) + ((x.AsInt16() >>> 8) * (y.AsInt16() >> 8));
    }

    private readonly struct Lanes256 : ILanes<Vector256<short>>
    {
        public static Vector256<short> Broadcast(int word) => Vector256.Create(word).AsInt16();

        public static Vector256<short> Add(Vector256<short> left, Vector256<short> right) => left + right;

        public static Vector256<short> Min(Vector256<short> left, Vector256<short> right) => Vector256.Min(left, right);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<short> Term(Vector256<short> stored, Vector256<short> query, bool byDifference)
        {
            Vector256<byte> x = stored.AsByte(), y = query.AsByte();
            return byDifference
                ? Avx2.MultiplyAddAdjacent(Vector256.Max(x, y) - Vector256.Min(x, y), Vector256<sbyte>.One)
                : Avx2.MultiplyAddAdjacent(x, y.AsSByte());
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Within(Vector256<short> sums, short limit) =>
            Vector256.LessThanOrEqual(sums, Vector256.Create(limit)).ExtractMostSignificantBits();
    }

    private readonly struct Lanes512 : ILanes<Vector512<short>>
    {
        public static Vector512<short> Broadcast(int word) => Vector512.Create(word).AsInt16();

        public static Vector512<short> Add(Vector512<short> left, Vector512<short> right) => left + right;

        public static Vector512<short> Min(Vector512<short> left, Vector512<short> right) => Vector512.Min(left, right);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<short> Term(Vector512<short> stored, Vector512<short> query, bool byDifference)
        {
            Vector512<byte> x = stored.AsByte(), y = query.AsByte();
            return byDifference
                ? Avx512BW.MultiplyAddAdjacent(Vector512.Max(x, y) - Vector512.Min(x, y), Vector512<sbyte>.One)
                : Avx512BW.MultiplyAddAdjacent(x, y.AsSByte());
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Within(Vector512<short> sums, short limit) =>
            (uint)Vector512.LessThanOrEqual(sums, Vector512.Create(limit)).ExtractMostSignificantBits();
    }
}
