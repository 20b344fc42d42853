using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The sizes at which the writer acts, all derived from the options.</summary>
internal sealed class SegmentSizes(IndexOptions options)
{
    // A few frames short of a power of two, so that a last batch does not double every table of a first segment.
    private readonly int _mostFrames = (options.IsTemporary ? 1 << 20 : 1 << 17) - 1024;

    // A search probes each segment, so a temporary index, which is never opened again, keeps to one for as long as it can.
    private readonly long _mostBytes = options.IsTemporary ? 64L << 30 : options.SegmentSize;
    private readonly long _mostMemory = options.IsTemporary
        ? options.MemoryBudget / 2
        : Math.Clamp(options.MemoryBudget / 6, 1 << 20, Math.Max(options.SegmentSize, 128 << 20));

    /// <summary>Below this, a segment is quicker to scan on opening than a bucket file is to open, and smaller than the file's overhead.</summary>
    public long Small { get; } = options.SegmentSize / 32;

    /// <summary>The largest merge that closing waits for, unless compaction is far behind.</summary>
    public long QuickMerge { get; } = 2 * options.SegmentSize;

    /// <summary>A large active segment would make the next opening slow.</summary>
    public bool IsSealedOnClosing(SegmentView active) => active.Length >= Small && !options.IsTemporary;

    public bool IsFull(SegmentView active) =>
        active.Count > 0 && (active.Length >= _mostBytes || active.Count >= _mostFrames
            || ((OpenSegment)active.Segment).MemoryInUse >= _mostMemory);
}
