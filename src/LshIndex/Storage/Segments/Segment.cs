using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// The upserts and deletes of one segment file, numbered from 0, with the tables that lead to them. It does not know which
/// are dead. Thread-safe for readers; what it returns is checked against its checksum, and valid while the segment is held.
/// </summary>
internal abstract class Segment : Shared
{
    protected Segment(SegmentFile file)
    {
        file.Retain();
        File = file;
    }

    public SegmentFile File { get; }

    public abstract FrameHead Head(int ordinal);

    /// <summary>The frame may lie in <paramref name="scratch"/>.</summary>
    public abstract Frame Read(int ordinal, Buffer<byte> scratch);

    /// <summary>Starts loading a head that will be needed soon.</summary>
    public virtual void Prefetch(int ordinal)
    {
    }

    /// <summary>Starts loading what <see cref="Filter"/> reads.</summary>
    public abstract void PrefetchFilter(in BucketProbe probe);

    /// <summary>Starts loading what <see cref="Collect"/> reads.</summary>
    public virtual void PrefetchBucket(in BucketProbe probe)
    {
    }

    /// <summary>Writes <paramref name="tag"/> plus the index of each probe whose bucket may exist, and returns how many it wrote.</summary>
    public abstract int Filter(ReadOnlySpan<BucketProbe> probes, long tag, Span<long> passed);

    /// <summary>Appends up to <paramref name="most"/> ordinals of a bucket, in no set order, from those in [from, before).</summary>
    public abstract void Collect(in BucketProbe probe, int from, int before, int most, Buffer<int> ordinals);

    /// <summary>Appends the lowest <paramref name="most"/> ordinals of a bucket, in order, from those below a limit.</summary>
    /// <remarks>Paged maps hold a bucket in that order.</remarks>
    public virtual void CollectOldest(in BucketProbe probe, int before, int most, Buffer<int> ordinals) =>
        Collect(probe, 0, before, most, ordinals);

    /// <summary>The newest frame of a key below an ordinal, or -1.</summary>
    public abstract int FindNewest(ReadOnlySpan<byte> key, in BucketProbe probe, int before, Buffer<int> scratch);

    public abstract long EntryCount(int table);

    /// <summary>Appends a table's entries with fingerprints from <paramref name="first"/> to <paramref name="last"/>. Within a bucket, ordinals rise.</summary>
    public abstract void ReadRange(int table, uint first, uint last, Buffer<ulong> entries);

    protected override void Close() => File.Release();
}
