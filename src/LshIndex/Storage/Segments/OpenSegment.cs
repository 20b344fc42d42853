using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// A segment that is not sealed yet: its heads and tables are in memory, and contents are read from the file.
/// One thread adds to it while others read the ordinals that their snapshot covers.
/// </summary>
internal sealed class OpenSegment : Segment
{
    // Holds the largest head, and stays out of the young generations.
    private const int ChunkSize = 128 << 10;

    private readonly MemoryTable[] _tables;

    // Shared along a run of full segments: those that nobody holds any more. Taking over their memory spares a bulk write from
    // allocating as much again. Each hangs weakly on one of its large arrays, so it lasts just until the collection that frees those.
    private readonly ConditionalWeakTable<byte[], OpenSegment> _retired;

    // The oldest ordinals of crowded buckets, which never change: a table's chain would have to be walked to its end for them.
    private readonly ConcurrentDictionary<(int Table, uint Fingerprint), int[]> _oldest = [];
    private byte[][] _chunks = new byte[4][];
    private Place[] _places;
    private int _chunkCount;
    private int _chunkUsed = ChunkSize;
    private int _count;
    private long _entries;

    /// <param name="file">The segment's file.</param>
    /// <param name="tables">The number of tables.</param>
    /// <param name="like">A full segment whose sizes this one will probably reach, which spares it from growing step by step.</param>
    public OpenSegment(SegmentFile file, int tables, OpenSegment? like = null)
        : base(file)
    {
        _retired = like?._retired ?? [];
        if (TakeRetired() is OpenSegment retired)
        {
            (_tables, _chunks, _places) = (retired._tables, retired._chunks, retired._places);
            Array.ForEach(_tables, table => table.Clear());
            return;
        }

        _places = new Place[RoomFor(like?._count ?? 0)];
        _tables = new MemoryTable[tables];
        for (int table = 0; table < tables; table++)
        {
            _tables[table] = new MemoryTable(RoomFor(like?._tables[table].Count ?? 0));
        }
    }

    /// <summary>Set while this is a writer's active segment.</summary>
    public FrameWriter? Writer { get; set; }

    /// <summary>The memory that the frames added so far need.</summary>
    public long MemoryInUse => ((long)_chunkCount * ChunkSize) + (_entries * MemoryTable.BytesAnEntry) + ((long)_count * Unsafe.SizeOf<Place>());

    public long OffsetOf(int ordinal) => _places[ordinal].Offset;

    /// <summary>Returns the frame's ordinal.</summary>
    public int Add(FrameHead head, long offset, ReadOnlySpan<BucketKey> keys)
    {
        if (head.Bytes.Length > ChunkSize - _chunkUsed)
        {
            MakeRoom(ref _chunks, _chunkCount);
            _chunks[_chunkCount++] ??= GC.AllocateUninitializedArray<byte>(ChunkSize);
            _chunkUsed = 0;
        }

        head.Bytes.CopyTo(_chunks[_chunkCount - 1].AsSpan(_chunkUsed));
        MakeRoom(ref _places, _count);
        _places[_count] = new Place(offset, _chunkCount - 1, _chunkUsed);
        _chunkUsed += head.Bytes.Length;

        MemoryTable.Add(ref _tables[BucketProbe.KeyTable], BucketProbe.FingerprintOf(head.Key), _count);
        foreach (BucketKey key in keys)
        {
            MemoryTable.Add(ref _tables[BucketProbe.TableOf(key.Band)], key.Fingerprint, _count);
        }

        _entries += keys.Length + 1;
        return _count++;
    }

    public override FrameHead Head(int ordinal)
    {
        Place place = _places[ordinal];
        return FrameHead.At(_chunks[place.Chunk].AsSpan(place.Start));
    }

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

    public override void Prefetch(int ordinal)
    {
        Place place = _places[ordinal];
        ref byte head = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_chunks[place.Chunk]), place.Start);
        for (int at = 0; at < Math.Min(4 * 64, ChunkSize - place.Start); at += 64)
        {
            CacheHint.Load(in Unsafe.Add(ref head, at));
        }
    }

    public override void PrefetchBucket(in BucketProbe probe) => _tables[probe.Table].PrefetchBucket(probe.Fingerprint);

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

    public override void Collect(in BucketProbe probe, int from, int before, int most, Buffer<int> ordinals) =>
        _tables[probe.Table].Collect(probe.Fingerprint, from, before, most, ordinals);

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
        if (_chunks[0] is byte[] chunk)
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

    private static void MakeRoom<T>(ref T[] items, int count)
    {
        if (count == items.Length)
        {
            var grown = new T[2 * count];
            items.CopyTo(grown, 0);
            Volatile.Write(ref items, grown);
        }
    }

    private readonly record struct Place(long Offset, int Chunk, int Start);
}
