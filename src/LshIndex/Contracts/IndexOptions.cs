namespace LshIndex;

/// <summary>How one opening of an index behaves. None of it is stored, so it may differ each time.</summary>
public sealed record IndexOptions
{
    /// <summary>When a write counts as done. The default is <see cref="Durability.Full"/>.</summary>
    public Durability Durability { get; init; }

    /// <summary>
    /// The bytes of bucket maps to keep in memory, at least 1 MiB. Each unsealed segment takes about a sixth as much again.
    /// The default is a quarter of the memory available to the process (at most 256 MiB in a 32-bit one), so set it
    /// when opening several large indexes.
    /// </summary>
    public long MemoryBudget { get; init; } =
        Math.Clamp(
            GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4, 16 << 20, Environment.Is64BitProcess ? long.MaxValue : 256 << 20);

    /// <summary>The size in bytes at which the active segment is sealed, from 1 KiB to 1 GiB. The default is 128 MiB.</summary>
    public long SegmentSize { get; init; } = 128 << 20;

    /// <summary>
    /// For an index that is deleted after use: nothing is flushed or compressed, and a segment is sealed only at a million items
    /// or half of <see cref="MemoryBudget"/>. After a power cut it may be damaged. The default is <see langword="false"/>.
    /// </summary>
    public bool IsTemporary { get; init; }

    /// <summary>Whether the index compacts itself in the background. The default is <see langword="true"/>.</summary>
    public bool AutoCompact { get; init; } = true;

    /// <summary>
    /// Tells the ages of items that expire, and drives the compaction timer and the delayed flush of
    /// <see cref="Durability.Relaxed"/>.
    /// </summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;

    /// <summary>
    /// Told of recovery, sealing, compaction and failures, on any thread. It must be quick and must not call the index,
    /// except to dispose it, which then finishes on another thread. What it throws is ignored.
    /// </summary>
    public Action<IndexEvent>? OnEvent { get; init; }

    /// <summary>Every thread of the index starts here. The fault tests replace it.</summary>
    internal Action<Thread> StartThread { get; init; } = static thread => thread.UnsafeStart();

    internal void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(MemoryBudget, 1 << 20);
        ArgumentOutOfRangeException.ThrowIfLessThan(SegmentSize, 1 << 10);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(SegmentSize, 1 << 30);
        ArgumentNullException.ThrowIfNull(TimeProvider);
        if (Durability is not (Durability.Full or Durability.Relaxed))
        {
            throw new ArgumentOutOfRangeException(nameof(Durability), Durability, "The durability must be Full or Relaxed.");
        }
    }
}

/// <summary>When a write counts as done.</summary>
public enum Durability
{
    /// <summary>Once it is on the disk, safe against a power cut. Concurrent writers share one flush.</summary>
    Full,

    /// <summary>Once the operating system has it, safe against a kill. It is flushed to the disk within a second.</summary>
    Relaxed,
}
