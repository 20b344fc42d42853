using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>A segment that never changes again: its file is mapped, and its tables are paged. A lookup that meets bad maps has them rebuilt and starts over.</summary>
internal sealed unsafe class SealedSegment : Segment
{
    private readonly IMapping _mapping;
    private readonly byte* _start;
    private readonly long _length;
    private readonly long _salt;

    /// <summary>Takes ownership of <paramref name="maps"/>, even when it fails.</summary>
    public SealedSegment(SegmentFile file, long length, SegmentMaps maps)
        : base(file)
    {
        (Maps, _length, _salt) = (maps, length, file.Salt);
        try
        {
            _mapping = AddressSpace.Map(file.File, length);
            _start = _mapping.Start;
        }
        catch
        {
            maps.Dispose();
            file.Release();
            throw;
        }
    }

    public SegmentMaps Maps { get; }

    public override FrameHead Head(int ordinal) => HeadAt(OffsetOf(ordinal));

    public override Frame Read(int ordinal, Buffer<byte> scratch)
    {
        long offset = OffsetOf(ordinal);
        FrameHead head = HeadAt(offset);
        ReadOnlySpan<byte> content = Bytes(offset, head.FrameLength)[head.Bytes.Length..];
        return head.Covers(content) ? new Frame(head, content) : throw Damage(offset);
    }

    public override void Prefetch(int ordinal)
    {
        byte* head = _start + OffsetOf(ordinal);
        for (int line = 0; line < 4; line++)
        {
            CacheHint.Load(in head[64 * line]);
        }
    }

    public override void PrefetchFilter(in BucketProbe probe) => Maps.Loaded?.PrefetchFilter(probe);

    public override void PrefetchBucket(in BucketProbe probe) => Maps.Loaded?.PrefetchBucket(probe);

    public override int Filter(ReadOnlySpan<BucketProbe> probes, long tag, Span<long> passed)
    {
        PagedMaps maps = Maps.Current;
        try
        {
            return maps.Filter(probes, tag, passed);
        }
        catch (BucketFileException fault)
        {
            return Maps.Rebuild(maps, fault).Filter(probes, tag, passed);
        }
    }

    public override void Collect(in BucketProbe probe, int from, int before, int most, Buffer<int> ordinals)
    {
        (PagedMaps maps, int start) = (Maps.Current, ordinals.Count);
        try
        {
            maps.Collect(probe, from, before, most, ordinals);
        }
        catch (BucketFileException fault)
        {
            ordinals.Truncate(start);
            Maps.Rebuild(maps, fault).Collect(probe, from, before, most, ordinals);
        }
    }

    public override int FindNewest(ReadOnlySpan<byte> key, in BucketProbe probe, int before, Buffer<int> scratch)
    {
        long passed = 0;
        if (Filter(new ReadOnlySpan<BucketProbe>(in probe), 0, new Span<long>(ref passed)) == 0)
        {
            return -1;
        }

        scratch.Clear();
        Collect(probe, 0, before, int.MaxValue, scratch);
        for (int i = scratch.Count - 1; i >= 0; i--)
        {
            if (Head(scratch.Span[i]).Key.SequenceEqual(key))
            {
                return scratch.Span[i];
            }
        }

        return -1;
    }

    public override long EntryCount(int table) => Maps.Current.EntryCount(table);

    public override void ReadRange(int table, uint first, uint last, Buffer<ulong> entries)
    {
        (PagedMaps maps, int start) = (Maps.Current, entries.Count);
        try
        {
            maps.ReadRange(table, first, last, entries);
        }
        catch (BucketFileException fault)
        {
            entries.Truncate(start);
            Maps.Rebuild(maps, fault).ReadRange(table, first, last, entries);
        }
    }

    protected override void Close()
    {
        Maps.Dispose();
        _mapping.Dispose();
        base.Close();
    }

    private long OffsetOf(int ordinal)
    {
        PagedMaps maps = Maps.Current;
        try
        {
            return maps.OffsetOf(ordinal);
        }
        catch (BucketFileException fault)
        {
            return Maps.Rebuild(maps, fault).OffsetOf(ordinal);
        }
    }

    private FrameHead HeadAt(long offset)
    {
        var head = new FrameHead(Bytes(offset, FrameHead.LengthAt(Bytes(offset, FrameHead.FixedSize))));
        return head.IsIntact(_salt, offset) ? head : throw Damage(offset);
    }

    private ReadOnlySpan<byte> Bytes(long offset, int length) => offset + length <= _length ? new(_start + offset, length) : throw Damage(offset);

    private IndexDamagedException Damage(long offset) => FrameReader.Damage(File.File.Path, offset);
}
