using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// A segment that is not sealed yet: its heads and tables are in memory, and contents are read from the file.
/// One thread adds to it while others read the ordinals that their snapshot covers.
/// </summary>
internal sealed class OpenSegment : Segment
{
    private const int BucketsInStep = 32;

    private readonly MemoryTable[] _tables;
    private readonly HeadStore _heads;

    // Shared along a run of full segments: those that nobody holds any more. Taking over their memory spares a bulk write from
    // allocating as much again. Each hangs weakly on one of its large arrays, so it lasts just until the collection that frees those.
    private readonly ConditionalWeakTable<byte[], OpenSegment> _retired;

    // The oldest ordinals of crowded buckets, which never change: a table's chain would have to be walked to its end for them.
    private readonly ConcurrentDictionary<(int Table, uint Fingerprint), int[]> _oldest = [];
    private long _entries;

    /// <param name="file">The segment's file.</param>
    /// <param name="context">That of its index.</param>
    /// <param name="like">A full segment whose sizes this one will probably reach, which spares it from growing step by step.</param>
    public OpenSegment(SegmentFile file, StorageContext context, OpenSegment? like = null)
        : base(file)
    {
        _retired = like?._retired ?? [];
        if (TakeRetired() is OpenSegment retired)
        {
            (_tables, _heads) = (retired._tables, retired._heads);
            _heads.Clear();
            Array.ForEach(_tables, table => table.Clear());
            return;
        }

        _heads = new HeadStore(RoomFor(like?._heads.Count ?? 0), context.HasLongSegments);
        _tables = new MemoryTable[context.Tables];
        for (int table = 0; table < _tables.Length; table++)
        {
            _tables[table] = new MemoryTable(RoomFor(like?._tables[table].Count ?? 0), context.HasLongSegments);
        }
    }

    /// <summary>Set while this is a writer's active segment.</summary>
    public FrameWriter? Writer { get; set; }

    /// <summary>The memory that the frames added so far need.</summary>
    public long MemoryInUse => _heads.MemoryInUse + (_entries * MemoryTable.BytesAnEntry);

    public long OffsetOf(int ordinal) => _heads.OffsetOf(ordinal);

    /// <summary>Returns the frame's ordinal.</summary>
    public int Add(FrameHead head, long offset, ReadOnlySpan<BucketKey> keys)
    {
        int ordinal = _heads.Count;
        _heads.Add(head, offset);
        MemoryTable.Add(ref _tables[BucketProbe.KeyTable], BucketProbe.FingerprintOf(head.Key), ordinal);
        foreach (BucketKey key in keys)
        {
            MemoryTable.Add(ref _tables[BucketProbe.TableOf(key.Band)], key.Fingerprint, ordinal);
        }

        _entries += keys.Length + 1;
        return ordinal;
    }

    public override FrameHead Head(int ordinal) => _heads.At(ordinal);

    public override Frame Read(int ordinal, Buffer<byte> scratch)
    {
        FrameHead head = Head(ordinal);
        long offset = OffsetOf(ordinal);
        if (Writer is FrameWriter writer && offset >= writer.Written)
        {
            return Frame.At(writer.Pending(offset, head.FrameLength));
        }

        Span<byte> content = scratch.Reset(head.ContentLength);
        return File.File.Read(offset + head.Bytes.Length, content) == content.Length && head.Covers(content)
            ? new Frame(head, content)
            : throw FrameReader.Damage(File.File.Path, offset);
    }

    public override void Prefetch(int ordinal) => _heads.Prefetch(ordinal);

    public override void PrefetchBucket(in BucketProbe probe) => _tables[probe.Table].Begin(probe.Fingerprint);

    /// <summary>
    /// Loads up to <paramref name="most"/> of the newest entries of each bucket. Each entry leads to the next, so within a bucket
    /// the waits for memory come in turn. Going through several buckets in step lets the waits overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LoadBuckets(ReadOnlySpan<BucketProbe> probes, int from, int most)
    {
        Span<(int Table, int Link)> chains = stackalloc (int, int)[BucketsInStep];
        for (int first = 0; first < probes.Length; first += BucketsInStep)
        {
            int count = 0;
            foreach (ref readonly BucketProbe probe in probes[first..Math.Min(first + BucketsInStep, probes.Length)])
            {
                chains[count++] = (probe.Table, _tables[probe.Table].Begin(probe.Fingerprint));
            }

            for (int step = 0; step < most && count > 1; step++)
            {
                int left = 0;
                foreach ((int table, int link) in chains[..count])
                {
                    chains[left] = (table, _tables[table].Step(link, from));
                    left += chains[left].Link != 0 ? 1 : 0;
                }

                count = left;
            }
        }
    }

    public override void PrefetchFilter(in BucketProbe probe) => _tables[probe.Table].Prefetch(probe.Fingerprint);

    /// <summary>Starts loading what adding these keys will change.</summary>
    public void Prefetch(ReadOnlySpan<BucketKey> keys)
    {
        foreach (BucketKey key in keys)
        {
            _tables[BucketProbe.TableOf(key.Band)].Prefetch(key.Fingerprint);
        }
    }

    /// <summary>False only if no frame from an ordinal on lies in one of these buckets.</summary>
    public bool MayHoldAnyFrom(ReadOnlySpan<BucketKey> keys, int from)
    {
        foreach (BucketKey key in keys)
        {
            if (_tables[BucketProbe.TableOf(key.Band)].HoldsFrom(key.Fingerprint, from))
            {
                return true;
            }
        }

        return false;
    }

    public override int Filter(ReadOnlySpan<BucketProbe> probes, long tag, Span<long> passed)
    {
        // Hints first: unlike loads, they do not hold up what follows, so many more of them overlap.
        foreach (ref readonly BucketProbe probe in probes)
        {
            _tables[probe.Table].Prefetch(probe.Fingerprint);
        }

        int count = 0;
        for (int i = 0; i < probes.Length; i++)
        {
            passed[count] = tag + i;
            count += _tables[probes[i].Table].MayHold(probes[i].Fingerprint) ? 1 : 0;
        }

        return count;
    }

    public override void Collect(in BucketProbe probe, int from, int before, int most, Buffer<int> ordinals)
    {
        int start = ordinals.Count;
        _tables[probe.Table].Collect(probe.Fingerprint, from, before, most, ordinals);
        _heads.PrefetchPlaces(ordinals.Span[start..]);
    }

    public override void CollectOldest(in BucketProbe probe, int before, int most, Buffer<int> ordinals)
    {
        int start = ordinals.Count;
        if (_oldest.TryGetValue((probe.Table, probe.Fingerprint), out int[]? known) && known.Length >= most)
        {
            ordinals.Add(known.AsSpan(0, most));
        }
        else
        {
            Collect(probe, 0, int.MaxValue, int.MaxValue, ordinals);
            ordinals.Span[start..].Reverse();
            if (ordinals.Count - start > most)
            {
                ordinals.Truncate(start + most);
                _oldest[(probe.Table, probe.Fingerprint)] = ordinals.Span[start..].ToArray();
            }
        }

        ordinals.Truncate(start + ordinals.Span[start..].LastIndexOfAnyExceptInRange(before, int.MaxValue) + 1);
    }

    public override int FindNewest(ReadOnlySpan<byte> key, in BucketProbe probe, int before, Buffer<int> scratch)
    {
        // One at a time, newest first: a key that is rewritten again and again has a long chain.
        while (_tables[probe.Table].MayHold(probe.Fingerprint))
        {
            scratch.Clear();
            Collect(probe, 0, before, 1, scratch);
            if (scratch.Count == 0)
            {
                break;
            }

            before = scratch.Span[0];
            if (Head(before).Key.SequenceEqual(key))
            {
                return before;
            }
        }

        return -1;
    }

    public override long EntryCount(int table) => _tables[table].Count;

    public override void ReadRange(int table, uint first, uint last, Buffer<ulong> entries) => _tables[table].ReadRange(first, last, entries);

    protected override void Close()
    {
        base.Close();
        if (_heads.FirstChunk is byte[] chunk)
        {
            _retired.Add(chunk, this);
        }
    }

    private OpenSegment? TakeRetired()
    {
        foreach ((byte[] chunk, OpenSegment retired) in _retired)
        {
            _retired.Remove(chunk);
            return retired;
        }

        return null;
    }

    private static int RoomFor(int expected) => expected + (expected / 32) + 16;
}
