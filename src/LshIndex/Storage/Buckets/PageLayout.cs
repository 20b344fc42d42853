using System.Buffers.Binary;
using System.Numerics;

namespace LshIndex.Storage;

/// <summary>The sizes of the pages that a sealed segment's maps are cut into. docs/file-format.md describes them.</summary>
internal static class PageLayout
{
    /// <summary>The most that a document can hold and still fill exactly one LiteDB page.</summary>
    public const int Bytes = 8128;

    public const int FilterWords = Bytes / sizeof(ulong);
    public const int FilterBitsAnEntry = 10;
    public const int OffsetBytes = 5;
    public const int Offsets = Bytes / OffsetBytes;

    /// <summary>The pages that are no table's go by these numbers.</summary>
    public const int OffsetsTable = -1, DirectoryTable = -2;

    public static int FilterWordOf(uint fingerprint, int words) => (int)(((ulong)fingerprint * (uint)words) >> 32);

    public static int PagesFor(int items, int itemsAPage) => (int)(((long)items + itemsAPage - 1) / itemsAPage);
}

/// <summary>Sorted entries, each stored as its distance from the page's first fingerprint above its ordinal, in 6 bytes where that fits.</summary>
internal readonly ref struct EntryPage(ReadOnlySpan<byte> bytes, uint firstFingerprint)
{
    public const int Capacity = (PageLayout.Bytes - HeaderBytes) / NarrowWidth;

    private const int HeaderBytes = 4;
    private const int NarrowWidth = 6;

    private readonly ReadOnlySpan<byte> _bytes = bytes;
    private readonly int _width = bytes[0];
    private readonly int _ordinalBits = bytes[1];

    public int Count { get; } = BinaryPrimitives.ReadUInt16LittleEndian(bytes[2..]);

    public ulong this[int index]
    {
        get
        {
            // Eight bytes that end with the entry, so that the read never passes the end of the page.
            ulong packed = BinaryPrimitives.ReadUInt64LittleEndian(_bytes[(HeaderBytes + ((index + 1) * _width) - sizeof(ulong))..]) >> (64 - (8 * _width));
            return BucketEntry.Of(firstFingerprint + (uint)(packed >> _ordinalBits), (int)(packed & ((1UL << _ordinalBits) - 1)));
        }
    }

    /// <summary>Packs as many of the first entries as fit, and says how many.</summary>
    public static byte[] Pack(ReadOnlySpan<ulong> entries, int frames, out int count)
    {
        int ordinalBits = BitOperations.Log2((uint)frames) + 1;
        uint first = BucketEntry.Fingerprint(entries[0]);
        ulong spread = BucketEntry.Fingerprint(entries[Math.Min(entries.Length, Capacity) - 1]) - first;
        int width = spread >> ((8 * NarrowWidth) - ordinalBits) == 0 ? NarrowWidth : sizeof(ulong);
        count = Math.Min(entries.Length, (PageLayout.Bytes - HeaderBytes) / width);

        // Written from the end, so that each entry's spare low bytes are overwritten by the one before it.
        var page = new byte[HeaderBytes + (count * width)];
        for (int i = count - 1; i >= 0; i--)
        {
            ulong packed = ((ulong)(BucketEntry.Fingerprint(entries[i]) - first) << ordinalBits) | (uint)BucketEntry.Ordinal(entries[i]);
            BinaryPrimitives.WriteUInt64LittleEndian(page.AsSpan(HeaderBytes + ((i + 1) * width) - sizeof(ulong)), packed << (64 - (8 * width)));
        }

        page[0] = (byte)width;
        page[1] = (byte)ordinalBits;
        BinaryPrimitives.WriteUInt16LittleEndian(page.AsSpan(2), (ushort)count);
        return page;
    }

    /// <summary>Where, from 0 to below <paramref name="size"/>, a fingerprint probably lies. They are spread evenly, so this is off by a few entries.</summary>
    public static int Guess(uint fingerprint, uint first, uint limit, int size) => (int)((fingerprint - first) * (ulong)size / (limit - first + 1UL));

    /// <summary>The index of the first entry at or past a fingerprint.</summary>
    public int LowerBound(uint fingerprint, uint pageLimit)
    {
        if (fingerprint <= firstFingerprint)
        {
            return 0;
        }

        ulong wanted = BucketEntry.Of(fingerprint, 0);

        // A large bucket throws the guess far off, so the steps away from it double.
        int low = Guess(fingerprint, firstFingerprint, pageLimit, Count), high = low;
        for (int step = 8; low > 0 && this[low - 1] >= wanted; step *= 2)
        {
            (low, high) = (Math.Max(low - step, 0), low - 1);
        }

        for (int step = 8; high < Count && this[high] < wanted; step *= 2)
        {
            (low, high) = (high + 1, Math.Min(high + step, Count));
        }

        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = this[middle] < wanted ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
