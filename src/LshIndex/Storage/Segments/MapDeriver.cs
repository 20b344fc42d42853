using LshIndex.Concurrency;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// Derives a segment's maps from its frames alone. To bound the memory, a large segment is read several times: a few
/// tables at a time, or a slice of one table's fingerprints.
/// </summary>
internal sealed class MapDeriver
{
    private const int EntriesAPass = 8 << 20;

    private readonly Buffer<BucketKey> _keys = new();
    private readonly Buffer<ulong> _scratch = new();
    private readonly CancellationToken _cancellation = Interruption.Token;
    private readonly BucketKeyReader _readKeys;
    private readonly StorageContext _context;
    private readonly SegmentFile _segment;
    private readonly long _length;
    private readonly int _count;

    private MapDeriver(StorageContext context, SegmentFile segment, long length, int count) =>
        (_context, _segment, _length, _count, _readKeys) = (context, segment, length, count, context.Keys.CreateReader());

    public static void Fill(
        PageBuilder builder, StorageContext context, SegmentFile segment, long length, int count,
        int entriesAPass = EntriesAPass) =>
        new MapDeriver(context, segment, length, count).Fill(builder, entriesAPass);

    private void Fill(PageBuilder builder, int entriesAPass)
    {
        // An item may have any number of keys, so the first pass counts them. It keeps as many of the first tables as fit.
        var sizes = new long[_context.Tables];
        List<Buffer<ulong>> tables = [.. sizes.Select(_ => new Buffer<ulong>())];
        long kept = 0;
        Read(builder.AddOffset, (table, entry) =>
        {
            sizes[table]++;
            if (table < tables.Count)
            {
                tables[table].Add(entry);
                if (++kept > entriesAPass)
                {
                    kept -= tables[^1].Count;
                    tables.RemoveAt(tables.Count - 1);
                }
            }
        });

        for (int next = Write(builder, tables); next < sizes.Length; next += tables.Count > 0 ? Write(builder, tables) : 1)
        {
            long total = 0;
            tables = [.. sizes.Skip(next).TakeWhile(size => (total += size) <= entriesAPass).Select(_ => new Buffer<ulong>())];
            if (tables.Count == 0)
            {
                WriteInSlices(builder, next, sizes[next], (sizes[next] / entriesAPass) + 1);
            }
            else
            {
                ReadTables(next, tables);
            }
        }
    }

    private void ReadTables(int first, List<Buffer<ulong>> tables) => Read(null, (table, entry) =>
    {
        if (table >= first && table < first + tables.Count)
        {
            tables[table - first].Add(entry);
        }
    });

    /// <summary>Returns the number of tables.</summary>
    private int Write(PageBuilder builder, List<Buffer<ulong>> tables)
    {
        foreach (Buffer<ulong> table in tables)
        {
            _cancellation.ThrowIfCancellationRequested();
            builder.BeginTable(table.Count);
            builder.AddEntries(BucketEntry.Sort(table.Span, _scratch));
            builder.EndTable();
        }

        return tables.Count;
    }

    private void WriteInSlices(PageBuilder builder, int wanted, long size, long slices)
    {
        var entries = new Buffer<ulong>();
        builder.BeginTable(size);
        for (long slice = 0; slice < slices; slice++)
        {
            entries.Clear();
            Read(null, (table, entry) =>
            {
                if (table == wanted && (BucketEntry.Fingerprint(entry) * slices) >> 32 == slice)
                {
                    entries.Add(entry);
                }
            });
            builder.AddEntries(BucketEntry.Sort(entries.Span, _scratch));
        }

        builder.EndTable();
    }

    private void Read(Action<long>? onOffset, Action<int, ulong> onEntry)
    {
        var frames = new FrameReader(
            _segment.File, _segment.Salt, SegmentHeader.LengthOf(_context.Identity), _length, _cancellation);
        int ordinal = 0;
        for (; ordinal < _count && frames.MoveToNextItem(); ordinal++)
        {
            Frame frame = frames.Frame;
            onOffset?.Invoke(frames.Offset);
            onEntry(BucketProbe.KeyTable, BucketEntry.Of(BucketProbe.FingerprintOf(frame.Head.Key), ordinal));
            _readKeys(frame, _keys);
            foreach (BucketKey key in _keys.Span)
            {
                onEntry(BucketProbe.TableOf(key.Band), BucketEntry.Of(key.Fingerprint, ordinal));
            }
        }

        if (ordinal != _count)
        {
            throw new IndexDamagedException(_segment.File.Path, $"holds {ordinal} frames instead of {_count}");
        }
    }
}
