using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Derives a segment's maps from its frames alone. A large segment is read several times, a few tables at a time, to bound the memory.</summary>
internal static class MapDeriver
{
    private const long EntriesAPass = 8 << 20;

    public static void Fill(PageBuilder builder, StorageContext context, SegmentFile segment, long length, int count)
    {
        BucketKeyReader readKeys = context.Keys.CreateReader();
        var keys = new Buffer<BucketKey>();
        var scratch = new Buffer<ulong>();
        int tablesAPass = (int)Math.Clamp(EntriesAPass / Math.Max(count, 1), 1, context.Tables);
        for (int first = 0; first < context.Tables; first += tablesAPass)
        {
            Buffer<ulong>[] tables = [.. Enumerable.Range(first, Math.Min(tablesAPass, context.Tables - first)).Select(_ => new Buffer<ulong>())];
            var frames = new FrameReader(segment.File, segment.Salt, SegmentHeader.LengthOf(context.Identity), length);
            int ordinal = 0;
            for (; ordinal < count && frames.MoveToNextItem(); ordinal++)
            {
                Frame frame = frames.Frame;
                if (first == BucketProbe.KeyTable)
                {
                    builder.AddOffset(frames.Offset);
                    tables[0].Add(BucketEntry.Of(BucketProbe.FingerprintOf(frame.Head.Key), ordinal));
                }

                readKeys(frame, keys);
                foreach (BucketKey key in keys.Span)
                {
                    if (BucketProbe.TableOf(key.Band) - first is >= 0 and var index && index < tables.Length)
                    {
                        tables[index].Add(BucketEntry.Of(key.Fingerprint, ordinal));
                    }
                }
            }

            if (ordinal != count)
            {
                throw new IndexDamagedException(segment.File.Path, $"holds {ordinal} frames instead of {count}");
            }

            foreach (Buffer<ulong> table in tables)
            {
                builder.BeginTable(table.Count);
                builder.AddEntries(BucketEntry.Sort(table.Span, scratch));
                builder.EndTable();
            }
        }
    }
}
