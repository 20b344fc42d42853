using System.IO.Hashing;
using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Edit;

/// <summary>
/// The bucket keys of a string, for a threshold of k edits. A short string is stored under everything that k or fewer deletions
/// leave of it, one of which it shares with any match. A longer one is cut into k + 1 parts, one of which any match holds intact.
/// A query probes for both kinds, according to the lengths that its matches can have. Not thread-safe.
/// </summary>
internal sealed class EditKeys(int edits, int longestShort, ulong seed)
{
    // Band and fingerprint as one number, for sorting.
    private readonly Buffer<ulong> _variants = new();

    /// <summary>Parts of under four code points crowd their buckets, so variants serve as far as their number allows.</summary>
    public static int ChooseLongestShort(int edits)
    {
        int length = edits == 0 ? 0 : 11;
        while (length > 0 && (CountVariants(length, length) > 130 || Enumerable.Range(length, edits + 1).Any(query => CountVariants(query, length) > 600)))
        {
            length--;
        }

        return length;

        double CountVariants(int length, int longest)
        {
            double count = 0, ways = 1;
            for (int deleted = 0; deleted <= Math.Min(edits, length); deleted++)
            {
                count += length - deleted <= longest ? ways : 0;
                ways = ways * (length - deleted) / (deleted + 1);
            }

            return count;
        }
    }

    public void AddStored(ReadOnlySpan<int> text, Buffer<BucketKey> keys)
    {
        if (text.Length <= longestShort)
        {
            AddVariants(text, keys);
            return;
        }

        for (int part = 0; part <= edits; part++)
        {
            keys.Add(PartKey(text.Length, part, text[PartStart(text.Length, part)..PartStart(text.Length, part + 1)]));
        }
    }

    public void AddProbes(ReadOnlySpan<int> text, Buffer<BucketKey> keys)
    {
        if (text.Length - edits <= longestShort)
        {
            AddVariants(text, keys);
        }

        for (int length = Math.Max(text.Length - edits, longestShort + 1); length <= text.Length + edits; length++)
        {
            for (int part = 0; part <= edits; part++)
            {
                // Some intact part has no more edits before it than parts, and likewise after it. That bounds its shift from both ends.
                int start = PartStart(length, part), size = PartStart(length, part + 1) - start, fromEnd = start + text.Length - length;
                int first = Math.Max(0, Math.Max(start - part, fromEnd - (edits - part)));
                int last = Math.Min(text.Length - size, Math.Min(start + part, fromEnd + (edits - part)));
                for (int at = first; at <= (size == 0 ? Math.Min(first, last) : last); at++)
                {
                    keys.Add(PartKey(length, part, text.Slice(at, size)));
                }
            }
        }
    }

    private int PartStart(int length, int part) => (int)((long)length * part / (edits + 1));

    private BucketKey PartKey(int length, int part, ReadOnlySpan<int> codePoints) =>
        BucketKey.Of(part, Mixer.Combine(Mixer.Combine(seed, (ulong)length), XxHash3.HashToUInt64(MemoryMarshal.AsBytes(codePoints))));

    private void AddVariants(ReadOnlySpan<int> text, Buffer<BucketKey> keys)
    {
        _variants.Clear();
        CollectVariants(text, Mixer.Combine(seed, ulong.MaxValue), 0, edits);
        Span<ulong> variants = _variants.Span;
        variants.Sort();
        for (int i = 0; i < variants.Length; i++)
        {
            if (i == 0 || variants[i] != variants[i - 1])
            {
                keys.Add(new BucketKey((int)(variants[i] >> 32), (uint)variants[i]));
            }
        }
    }

    // Collects each way to finish a variant that has kept some code points so far, unless it would be longer than any short string.
    private void CollectVariants(ReadOnlySpan<int> rest, ulong hash, int kept, int deletionsLeft)
    {
        for (int i = 0; i < rest.Length; i++)
        {
            if (deletionsLeft > 0)
            {
                CollectVariants(rest[(i + 1)..], hash, kept, deletionsLeft - 1);
            }

            if (++kept > longestShort)
            {
                return;
            }

            hash = Mixer.Combine(hash, (ulong)rest[i]);
        }

        _variants.Add(((ulong)(kept % (edits + 1)) << 32) | (hash >> 32));
    }
}
