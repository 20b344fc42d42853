using System.Buffers.Binary;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Cuts a segment's maps into pages as they stream past: first every frame's offset, then each table's sorted entries in turn.</summary>
/// <param name="frames">The number of frames.</param>
/// <param name="store">Takes each page, with its table, its number and whether it is part of a filter.</param>
internal sealed class PageBuilder(int frames, Action<int, int, byte[], bool> store)
{
    private readonly List<TablePages> _tables = [];
    private readonly Buffer<ulong> _pending = new();
    private readonly Buffer<ulong> _filter = new();
    private readonly Buffer<uint> _fences = new();
    private byte[] _offsets = [];
    private int _offsetCount;
    private int _pages;
    private long _entries;

    public void AddOffset(long offset)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(offset, 1L << (8 * PageLayout.OffsetBytes));
        int at = _offsetCount % PageLayout.Offsets * PageLayout.OffsetBytes;
        if (at == 0)
        {
            _offsets = new byte[Math.Min(PageLayout.Offsets, frames - _offsetCount) * PageLayout.OffsetBytes];
        }

        BinaryPrimitives.WriteUInt32LittleEndian(_offsets.AsSpan(at), (uint)offset);
        _offsets[at + sizeof(uint)] = (byte)(offset >> 32);
        _offsetCount++;
        if (at + PageLayout.OffsetBytes == _offsets.Length)
        {
            store(PageLayout.OffsetsTable, _pages++, _offsets, false);
        }
    }

    /// <summary>Starts the next table. The number of entries only sizes the filter, so an estimate will do.</summary>
    public void BeginTable(long expectedEntries)
    {
        _filter.Reset(checked((int)(expectedEntries * PageLayout.FilterBitsAnEntry / 64) + 1)).Clear();
        _fences.Clear();
        _entries = 0;
    }

    public void AddEntries(ReadOnlySpan<ulong> sorted)
    {
        Span<ulong> filter = _filter.Span;
        foreach (ulong entry in sorted)
        {
            uint fingerprint = BucketEntry.Fingerprint(entry);
            filter[PageLayout.FilterWordOf(fingerprint, filter.Length)] |= BucketProbe.MaskOf(fingerprint);
        }

        _entries += sorted.Length;
        while (!sorted.IsEmpty)
        {
            int taken = Math.Min(sorted.Length, EntryPage.Capacity - _pending.Count);
            _pending.Add(sorted[..taken]);
            sorted = sorted[taken..];
            if (_pending.Count == EntryPage.Capacity)
            {
                StoreEntryPage();
            }
        }
    }

    public void EndTable()
    {
        while (_pending.Count > 0)
        {
            StoreEntryPage();
        }

        int firstPage = _pages - _fences.Count;
        for (int word = 0; word < _filter.Count; word += PageLayout.FilterWords)
        {
            Span<ulong> words = _filter.Span.Slice(word, Math.Min(PageLayout.FilterWords, _filter.Count - word));
            var page = new byte[words.Length * sizeof(ulong)];
            for (int i = 0; i < words.Length; i++)
            {
                BinaryPrimitives.WriteUInt64LittleEndian(page.AsSpan(i * sizeof(ulong)), words[i]);
            }

            store(_tables.Count, _pages++, page, true);
        }

        _tables.Add(new TablePages(_entries, firstPage, _filter.Count, _fences.Span.ToArray()));
    }

    public PageDirectory Finish() => new(_pages, [.. _tables]);

    private void StoreEntryPage()
    {
        _fences.Add(BucketEntry.Fingerprint(_pending.Span[0]));
        store(_tables.Count, _pages++, EntryPage.Pack(_pending.Span, frames, out int packed), false);
        _pending.Span[packed..].CopyTo(_pending.Span);
        _pending.Truncate(_pending.Count - packed);
    }
}
