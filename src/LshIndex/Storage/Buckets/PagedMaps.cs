using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// A sealed segment's key directory, bucket maps and frame offsets, over pages that load on first use. Thread-safe.
/// Any member throws <see cref="BucketFileException"/> when a page cannot be loaded.
/// </summary>
internal sealed class PagedMaps : IDisposable
{
    private readonly TablePages[] _tables;
    private readonly PageSlots _slots;
    private readonly byte[]?[] _pages;
    private readonly BucketFileReader? _file;
    private readonly PageCache _cache;

    /// <param name="directory">Where the pages are.</param>
    /// <param name="slots">The pages at hand: all of them, when there is no file.</param>
    /// <param name="file">Where the others are.</param>
    /// <param name="cache">Holds the pages loaded from the file.</param>
    public PagedMaps(PageDirectory directory, PageSlots slots, BucketFileReader? file, PageCache cache)
    {
        cache.Reserve(slots, directory.Pages);
        (_tables, _slots, _pages, _file, _cache) = (directory.Tables, slots, slots.Pages, file, cache);
    }

    public long EntryCount(int table) => _tables[table].Entries;

    public long OffsetOf(int ordinal)
    {
        (uint number, uint index) = Math.DivRem((uint)ordinal, PageLayout.Offsets);
        ReadOnlySpan<byte> offset = Page(PageLayout.OffsetsTable, (int)number, false).AsSpan((int)index * PageLayout.OffsetBytes, PageLayout.OffsetBytes);
        return BinaryPrimitives.ReadUInt32LittleEndian(offset) | ((long)offset[sizeof(uint)] << 32);
    }

    /// <summary>
    /// See <see cref="Segment.Filter"/>. Drops about 98 in 100 absent fingerprints for one read each, and does not branch
    /// on what it reads, so that the cache misses overlap.
    /// </summary>
    public int Filter(ReadOnlySpan<BucketProbe> probes, long tag, Span<long> passed)
    {
        int count = 0;
        for (int i = 0; i < probes.Length; i++)
        {
            ref readonly BucketProbe probe = ref probes[i];
            (int number, int at) = FilterWordOf(probe);
            byte[] page = Page(probe.Table, number, true);
            passed[count] = tag + i;
            count += (~BinaryPrimitives.ReadUInt64LittleEndian(page.AsSpan(at)) & probe.Mask) == 0 ? 1 : 0;
        }

        return count;
    }

    public void PrefetchFilter(in BucketProbe probe)
    {
        (int number, int at) = FilterWordOf(probe);
        if (_pages[number] is byte[] page)
        {
            CacheHint.Load(in Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(page), at));
        }
    }

    /// <summary>Appends up to <paramref name="most"/> ordinals of a bucket, oldest first, from those in [from, before).</summary>
    public void Collect(in BucketProbe probe, int from, int before, int most, Buffer<int> ordinals)
    {
        uint[] fences = _tables[probe.Table].Fences;
        ulong end = BucketEntry.Of(probe.Fingerprint, before);
        for (int number = FirstPageFor(fences, probe.Fingerprint); number < fences.Length && fences[number] <= probe.Fingerprint; number++)
        {
            var page = new EntryPage(Page(probe.Table, _tables[probe.Table].FirstPage + number, false), fences[number]);
            for (int i = page.LowerBound(probe.Fingerprint, LimitOf(fences, number)); i < page.Count; i++)
            {
                ulong entry = page[i];
                if (entry >= end || most == 0)
                {
                    return;
                }

                if (BucketEntry.Ordinal(entry) >= from)
                {
                    ordinals.Add(BucketEntry.Ordinal(entry));
                    most--;
                }
            }
        }
    }

    /// <summary>Appends the entries whose fingerprints lie from <paramref name="first"/> to <paramref name="last"/>, without filling the cache.</summary>
    public void ReadRange(int table, uint first, uint last, Buffer<ulong> entries)
    {
        uint[] fences = _tables[table].Fences;
        for (int index = FirstPageFor(fences, first); index < fences.Length && fences[index] <= last; index++)
        {
            int number = _tables[table].FirstPage + index;
            var page = new EntryPage(_pages[number] ?? _file!.ReadPage(table, number), fences[index]);
            for (int i = page.LowerBound(first, LimitOf(fences, index)); i < page.Count && page[i] is var entry && BucketEntry.Fingerprint(entry) <= last; i++)
            {
                entries.Add(entry);
            }
        }
    }

    public void Dispose() => _cache.Remove(_slots);

    /// <summary>The last page that begins before the fingerprint: a bucket may run on from there over many pages.</summary>
    private static int FirstPageFor(uint[] fences, uint fingerprint)
    {
        int low = 0;
        for (int length = fences.Length; length > 1; length -= length >> 1)
        {
            low += (length >> 1) & (int)(((long)fences[low + (length >> 1)] - fingerprint) >> 63);
        }

        return low;
    }

    private static uint LimitOf(uint[] fences, int index) => index + 1 < fences.Length ? fences[index + 1] : uint.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Page, int Offset) FilterWordOf(in BucketProbe probe)
    {
        ref readonly TablePages table = ref _tables[probe.Table];
        (uint page, uint word) = Math.DivRem((uint)PageLayout.FilterWordOf(probe.Fingerprint, table.FilterWords), PageLayout.FilterWords);
        return (table.FirstFilterPage + (int)page, (int)word * sizeof(ulong));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte[] Page(int table, int number, bool isFilter) => _pages[number] ?? Load(table, number, isFilter);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private byte[] Load(int table, int number, bool isFilter)
    {
        byte[] page = _file!.ReadPage(table, number);
        _cache.Add(_slots, number, page, isFilter);
        return page;
    }
}
