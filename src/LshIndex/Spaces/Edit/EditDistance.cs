using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Edit;

/// <summary>Levenshtein or insert-and-delete distance between strings of code points. Keeps its scratch space, so it is not thread-safe.</summary>
internal sealed class EditDistance(bool indel)
{
    private const int Slots = 256;
    private const int Unreached = int.MinValue / 2;

    private readonly Buffer<int> _furthest = new();
    private readonly Buffer<sbyte> _carries = new();

    // A hash table from code point to its places in the current strip. A slot without places is free.
    private readonly int[] _codePoints = new int[Slots];
    private readonly ulong[] _places = new ulong[Slots];

    /// <summary>The distance if it is at most <paramref name="limit"/>; otherwise some larger number.</summary>
    public int Measure(ReadOnlySpan<int> a, ReadOnlySpan<int> b, int limit)
    {
        if (a.Length > b.Length)
        {
            return Measure(b, a, limit);
        }

        // Following diagonals costs about the square of the distance, so it goes only as far as it beats filling the whole table.
        int worthFollowing = 4 + (int)Math.Sqrt((double)a.Length * b.Length / 128);
        int most = Math.Min(limit, worthFollowing);
        int distance = b.Length - a.Length > most ? b.Length - a.Length : FollowDiagonals(a, b, most);
        return distance <= most || distance > limit ? distance : FillTable(a, b);
    }

    // Ukkonen's method: for each number of edits, the furthest row of the table that each diagonal reaches.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FollowDiagonals(ReadOnlySpan<int> a, ReadOnlySpan<int> b, int most)
    {
        Span<int> furthest = _furthest.Reset((2 * most) + 3);
        furthest.Fill(Unreached);
        int middle = most + 1, substitution = indel ? 0 : 1;
        furthest[middle] = -substitution;
        for (int edits = 0; edits <= most; edits++)
        {
            int first = -Math.Min(edits, a.Length), before = furthest[middle + first - 1];
            for (int diagonal = first; diagonal <= Math.Min(edits, b.Length); diagonal++)
            {
                ref int here = ref furthest[middle + diagonal];
                int end = Math.Min(a.Length, b.Length - diagonal);
                int row = Math.Min(end, Math.Max(here + substitution, Math.Max(before, furthest[middle + diagonal + 1] + 1)));
                before = here;
                here = row < end && a[row] == b[row + diagonal] ? row + a[row..].CommonPrefixLength(b[(row + diagonal)..]) : row;
            }

            if (furthest[middle + b.Length - a.Length] == a.Length)
            {
                return edits;
            }
        }

        return most + 1;
    }

    // Works through the table in strips of 64 rows, a bit a row. Each column carries one number from a strip to the next.
    private int FillTable(ReadOnlySpan<int> a, ReadOnlySpan<int> b)
    {
        Span<sbyte> carries = _carries.Reset(b.Length);
        carries.Fill(indel ? (sbyte)0 : (sbyte)1);
        int distance = b.Length;
        for (int start = 0; start < a.Length; start += 64)
        {
            ReadOnlySpan<int> strip = a.Slice(start, Math.Min(64, a.Length - start));
            Array.Clear(_places);
            for (int row = 0; row < strip.Length; row++)
            {
                int slot = SlotOf(strip[row]);
                _codePoints[slot] = strip[row];
                _places[slot] |= 1UL << row;
            }

            // Both give the steps down the last column.
            (ulong rising, ulong falling) = indel ? IndelStrip(b, carries) : LevenshteinStrip(b, carries);
            ulong rows = ulong.MaxValue >> (64 - strip.Length);
            distance += (int)ulong.PopCount(rising & rows) - (int)ulong.PopCount(falling & rows);
        }

        return distance;
    }

    // Myers's algorithm. A carry is the step along the row above the strip: -1, 0 or 1.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (ulong Rising, ulong Falling) LevenshteinStrip(ReadOnlySpan<int> b, Span<sbyte> carries)
    {
        ulong rising = ulong.MaxValue, falling = 0;
        for (int column = 0; column < b.Length; column++)
        {
            ulong risesAbove = (ulong)(carries[column] + 1) >> 1, fallsAbove = (ulong)carries[column] >> 63;
            ulong equal = _places[SlotOf(b[column])] | fallsAbove;
            ulong level = (((equal & rising) + rising) ^ rising) | equal | falling;
            ulong risesAcross = falling | ~(level | rising), fallsAcross = rising & level;
            carries[column] = (sbyte)((int)(risesAcross >> 63) - (int)(fallsAcross >> 63));
            risesAcross = (risesAcross << 1) | risesAbove;
            rising = (fallsAcross << 1) | fallsAbove | ~(level | risesAcross);
            falling = risesAcross & level;
        }

        return (rising, falling);
    }

    // The bit-parallel longest common subsequence: a row is cleared where it lengthens it. A carry is that of the addition.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (ulong Rising, ulong Falling) IndelStrip(ReadOnlySpan<int> b, Span<sbyte> carries)
    {
        ulong rising = ulong.MaxValue;
        for (int column = 0; column < b.Length; column++)
        {
            ulong matched = rising & _places[SlotOf(b[column])], sum = rising + matched + (ulong)carries[column];
            carries[column] = (sbyte)((matched | (rising & ~sum)) >> 63);
            rising = sum | (rising & ~matched);
        }

        return (rising, ~rising);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(int codePoint)
    {
        int slot = (codePoint ^ (codePoint >> 8)) & (Slots - 1);
        while (_codePoints[slot] != codePoint && _places[slot] != 0)
        {
            slot = (slot + 1) & (Slots - 1);
        }

        return slot;
    }
}
