using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>An entry of a table as one number: the fingerprint above the ordinal.</summary>
internal static class BucketEntry
{
    private const int DigitBits = 11;
    private const int Digits = 1 << DigitBits;

    public static ulong Of(uint fingerprint, int ordinal) => ((ulong)fingerprint << 32) | (uint)ordinal;

    public static uint Fingerprint(ulong entry) => (uint)(entry >> 32);

    public static int Ordinal(ulong entry) => (int)entry;

    /// <summary>Sorts by fingerprint, keeping the order of equal ones: a radix sort in three passes. The result lies in <paramref name="scratch"/>.</summary>
    public static Span<ulong> Sort(Span<ulong> entries, Buffer<ulong> scratch)
    {
        Span<int> starts = stackalloc int[3 * Digits];
        starts.Clear();
        foreach (ulong entry in entries)
        {
            starts[(int)(entry >> 32) & (Digits - 1)]++;
            starts[Digits + ((int)(entry >> (32 + DigitBits)) & (Digits - 1))]++;
            starts[(2 * Digits) + (int)(entry >> (32 + (2 * DigitBits)))]++;
        }

        Span<ulong> sorted = scratch.Reset(entries.Length);
        Distribute(entries, sorted, starts[..Digits], 32);
        Distribute(sorted, entries, starts.Slice(Digits, Digits), 32 + DigitBits);
        Distribute(entries, sorted, starts[(2 * Digits)..], 32 + (2 * DigitBits));
        return sorted;
    }

    private static void Distribute(ReadOnlySpan<ulong> from, Span<ulong> to, Span<int> counts, int shift)
    {
        int total = 0;
        foreach (ref int count in counts)
        {
            (count, total) = (total, total + count);
        }

        foreach (ulong entry in from)
        {
            to[counts[(int)(entry >> shift) & (Digits - 1)]++] = entry;
        }
    }
}
