using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Reads a table of several segments as one sorted table, a slice of the fingerprints at a time, so that memory stays flat.</summary>
/// <param name="sources">The segments, oldest first, with the frames of each that count.</param>
internal sealed class TableMerger(IReadOnlyList<(Segment Segment, Survivors Survivors)> sources)
{
    private const int EntriesASlice = 200_000;

    private readonly Buffer<ulong> _entries = new(), _scratch = new();

    /// <summary>Hands over the entries in order, under their new ordinals. A bucket is never split between two calls.</summary>
    public void Read(int table, Action<ReadOnlySpan<ulong>> take, CancellationToken cancellation)
    {
        long slices = (sources.Sum(source => source.Segment.EntryCount(table)) / EntriesASlice) + 1;
        for (long slice = 0; slice < slices; slice++)
        {
            cancellation.ThrowIfCancellationRequested();
            take(ReadSlice(table, slice, slices));
        }
    }

    /// <summary>The entries of one of several equal ranges of fingerprints, in order. Valid until the next call.</summary>
    public ReadOnlySpan<ulong> ReadSlice(int table, long slice, long slices)
    {
        _entries.Clear();
        foreach ((Segment segment, Survivors survivors) in sources)
        {
            int start = _entries.Count;
            segment.ReadRange(table, (uint)((slice << 32) / slices), (uint)((((slice + 1) << 32) / slices) - 1), _entries);
            _entries.Truncate(start + Renumber(_entries.Span[start..], survivors));
        }

        return BucketEntry.Sort(_entries.Span, _scratch);
    }

    public void WriteTables(PageBuilder builder, int tables, CancellationToken cancellation)
    {
        for (int table = 0; table < tables; table++)
        {
            builder.BeginTable((long)sources.Sum(source => source.Segment.EntryCount(table) * source.Survivors.Share));
            Read(table, builder.AddEntries, cancellation);
            builder.EndTable();
        }
    }

    private static int Renumber(Span<ulong> entries, Survivors survivors)
    {
        int kept = 0;
        foreach (ulong entry in entries)
        {
            int ordinal = survivors.NewOrdinal(BucketEntry.Ordinal(entry));
            if (ordinal >= 0)
            {
                entries[kept++] = BucketEntry.Of(BucketEntry.Fingerprint(entry), ordinal);
            }
        }

        return kept;
    }
}
