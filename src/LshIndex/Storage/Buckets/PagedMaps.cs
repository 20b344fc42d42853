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
    // Finding a page in LiteDB costs as much as reading several more.
    private const int PagesALoad = 8;

    private readonly TablePages[] _tables;
    private readonly PageSlots _slots;
    private readonly byte[]?[] _pages;
    private readonly BucketFileReader? _file;
    private readonly PageCache _cache;
    private long _loads;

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
        (int number, int index) = Math.DivRem(ordinal, PageLayout.Offsets);
        if (_slots.Fetch(number, out int stamp) is byte[] page && OffsetIn(page, index) is var offset
            && _slots.IsUnchanged(number, stamp))
        {
            return offset;
        }

        return OffsetIn(Load(PageLayout.OffsetsTable, number, 0, _tables[0].FirstPage), index);
    }

    /// <summary>
    /// See <see cref="Segment.Filter"/>. Drops about 98 in 100 absent fingerprints for one read each, and does not branch
    /// on what it reads, so that the cache misses overlap.
    /// </summary>
    public int Filter(ReadOnlySpan<BucketProbe> probes, long tag, Span<long> passed)
    {
        // Hints first: unlike loads, they do not hold up what follows, so many more of them overlap.
        foreach (ref readonly BucketProbe probe in probes.Length > 1 ? probes : [])
        {
            PrefetchFilter(probe);
        }

        // Until a page has been dropped, one check at the end covers all the reads.
        bool checksEach = _slots.HasLostPages;
        int count = 0;
        for (int i = 0; i < probes.Length; i++)
        {
            ref readonly BucketProbe probe = ref probes[i];
            (int number, int at) = FilterWordOf(probe);

            // A bounds check would be a second cache miss, so the page's length is checked as it loads.
            ulong word = !checksEach && _pages[number] is byte[] page
                ? Unsafe.ReadUnaligned<ulong>(in ByteOf(page, at))
                : FetchFilterWord(probe.Table, number, at);
            passed[count] = tag + i;
            count += (~word & probe.Mask) == 0 ? 1 : 0;
        }

        return checksEach || !_slots.HasLostPages ? count : Filter(probes, tag, passed);
    }

    public void PrefetchFilter(in BucketProbe probe)
    {
        (int number, int at) = FilterWordOf(probe);
        if (_pages[number] is byte[] page)
        {
            CacheHint.Load(in ByteOf(page, at));
        }
    }

    public void PrefetchBucket(in BucketProbe probe)
    {
        uint[] fences = _tables[probe.Table].Fences;
        int index = FirstPageFor(fences, probe.Fingerprint);
        if (index + 1 < fences.Length && fences[index] < probe.Fingerprint && _pages[_tables[probe.Table].FirstPage + index] is byte[] page)
        {
            // Every page but a table's last is full.
            const int Line = 64, Reach = 2 * Line;
            int guess = Math.Clamp(EntryPage.Guess(probe.Fingerprint, fences[index], fences[index + 1], PageLayout.Bytes), Reach, PageLayout.Bytes - (2 * Reach));
            CacheHint.Load(in ByteOf(page, 0));
            for (int at = guess - Reach; at <= guess + Reach; at += Line)
            {
                CacheHint.Load(in ByteOf(page, at));
            }
        }
    }

    /// <summary>Appends up to <paramref name="most"/> ordinals of a bucket, oldest first, from those in [from, before).</summary>
    public void Collect(in BucketProbe probe, int from, int before, int most, Buffer<int> ordinals)
    {
        ref readonly TablePages table = ref _tables[probe.Table];
        uint[] fences = table.Fences;
        (ulong end, long mostInAll) = (BucketEntry.Of(probe.Fingerprint, before), (long)ordinals.Count + most);
        for (int index = FirstPageFor(fences, probe.Fingerprint); index < fences.Length && fences[index] <= probe.Fingerprint; index++)
        {
            (int number, uint limit, int kept) = (table.FirstPage + index, LimitOf(fences, index), ordinals.Count);
            bool isCached = TryFetch(number, fences[index], out EntryPage page, out int stamp);
            bool isDone = isCached && CollectIn(page, limit, end, from, mostInAll, ordinals);
            if (!isCached || !_slots.IsUnchanged(number, stamp))
            {
                ordinals.Truncate(kept);
                page = new EntryPage(Load(probe.Table, number, table.FirstPage, table.FirstFilterPage), fences[index]);
                isDone = CollectIn(page, limit, end, from, mostInAll, ordinals);
            }

            if (isDone)
            {
                return;
            }
        }
    }

    /// <summary>Appends the entries whose fingerprints lie from <paramref name="first"/> to <paramref name="last"/>, without filling the cache.</summary>
    public void ReadRange(int table, uint first, uint last, Buffer<ulong> entries)
    {
        uint[] fences = _tables[table].Fences;
        int start = FirstPageFor(fences, first), end = start;
        while (end < fences.Length && fences[end] <= last)
        {
            end++;
        }

        (byte[][] run, int runStart) = ([], start);
        for (int index = start; index < end; index++)
        {
            (int number, uint limit, int kept) = (_tables[table].FirstPage + index, LimitOf(fences, index), entries.Count);
            if (TryFetch(number, fences[index], out EntryPage page, out int stamp))
            {
                ReadRangeIn(page, limit, first, last, entries);
                if (_slots.IsUnchanged(number, stamp))
                {
                    continue;
                }

                entries.Truncate(kept);
            }

            if (index - runStart >= run.Length)
            {
                (run, runStart) = (_file!.ReadPages(table, number, Math.Min(end - index, 4 * PagesALoad)), index);
            }

            ReadRangeIn(new EntryPage(run[index - runStart], fences[index]), limit, first, last, entries);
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

    private static long OffsetIn(byte[] page, int index)
    {
        ReadOnlySpan<byte> offset = page.AsSpan(index * PageLayout.OffsetBytes, PageLayout.OffsetBytes);
        return BinaryPrimitives.ReadUInt32LittleEndian(offset) | ((long)offset[sizeof(uint)] << 32);
    }

    /// <summary>
    /// Appends the ordinals from <paramref name="from"/> on of the entries below <paramref name="end"/>. True if no
    /// later page is needed.
    /// </summary>
    private static bool CollectIn(in EntryPage page, uint pageLimit, ulong end, int from, long mostInAll, Buffer<int> ordinals)
    {
        for (int i = page.LowerBound(BucketEntry.Fingerprint(end), pageLimit); i < page.Count; i++)
        {
            ulong entry = page[i];
            if (entry >= end || ordinals.Count == mostInAll)
            {
                return true;
            }

            if (BucketEntry.Ordinal(entry) >= from)
            {
                ordinals.Add(BucketEntry.Ordinal(entry));
            }
        }

        return false;
    }

    private static void ReadRangeIn(in EntryPage page, uint pageLimit, uint first, uint last, Buffer<ulong> entries)
    {
        int i = page.LowerBound(first, pageLimit);
        for (; i < page.Count && page[i] is var entry && BucketEntry.Fingerprint(entry) <= last; i++)
        {
            entries.Add(entry);
        }
    }

    private static uint LimitOf(uint[] fences, int index) => index + 1 < fences.Length ? fences[index + 1] : uint.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref byte ByteOf(byte[] page, int at) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(page), at);

    /// <summary>
    /// A cached page whose header is sound, so that reading it stays within bounds whatever overwrites it later.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryFetch(int number, uint fence, out EntryPage page, out int stamp)
    {
        byte[]? bytes = _slots.Fetch(number, out stamp);
        page = bytes is null ? default : new EntryPage(bytes, fence);
        return bytes is not null && _slots.IsUnchanged(number, stamp);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Page, int Offset) FilterWordOf(in BucketProbe probe)
    {
        ref readonly TablePages table = ref _tables[probe.Table];
        (uint page, uint word) = Math.DivRem((uint)PageLayout.FilterWordOf(probe.Fingerprint, table.FilterWords), PageLayout.FilterWords);
        return (table.FirstFilterPage + (int)page, (int)word * sizeof(ulong));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ulong FetchFilterWord(int table, int number, int at)
    {
        if (_slots.Fetch(number, out int stamp) is byte[] page
            && Unsafe.ReadUnaligned<ulong>(in ByteOf(page, at)) is var word && _slots.IsUnchanged(number, stamp))
        {
            return word;
        }

        (int first, int words) = (_tables[table].FirstFilterPage, _tables[table].FilterWords);
        return BinaryPrimitives.ReadUInt64LittleEndian(Load(table, number, first, first + PageLayout.PagesFor(words, PageLayout.FilterWords), (long)words * sizeof(ulong)).AsSpan(at));
    }

    /// <summary>Loads a page, and its neighbours in [first, end) once the first queries are answered and while memory is plentiful.</summary>
    /// <returns>An array that the cache does not have, and so never overwrites.</returns>
    /// <param name="table">Its table.</param>
    /// <param name="number">The page.</param>
    /// <param name="first">The first page of its kind.</param>
    /// <param name="end">The page after the last.</param>
    /// <param name="filterBytes">For a filter, its length.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private byte[] Load(int table, int number, int first, int end, long? filterBytes = null)
    {
        int count = Interlocked.Increment(ref _loads) > 4 * _tables.Length && _cache.HasRoomToSpare ? PagesALoad : 1, start = number - ((number - first) % count);
        byte[][] pages = _file!.ReadPages(table, start, Math.Min(count, end - start));
        for (int i = 0; i < pages.Length; i++)
        {
            long? expected = filterBytes is long bytes
                ? Math.Min(bytes - ((long)(start + i - first) * PageLayout.Bytes), PageLayout.Bytes)
                : null;
            if (expected is null ? pages[i].Length > PageLayout.Bytes : pages[i].Length != expected)
            {
                throw new BucketFileException($"has a page {start + i} of the wrong length");
            }

            _cache.Add(_slots, start + i, pages[i], isFilter: filterBytes is not null);
        }

        return pages[number - start];
    }
}
