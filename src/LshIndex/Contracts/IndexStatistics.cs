namespace LshIndex;

/// <summary>The size of an index, and the work of its queries since it was opened.</summary>
public sealed record IndexStatistics
{
    internal IndexStatistics()
    {
    }

    /// <summary>The live items.</summary>
    public long Count { get; internal init; }

    /// <summary>The segments, the active one included.</summary>
    public int Segments { get; internal init; }

    /// <summary>The bytes on disk: segments and bucket files.</summary>
    public long Bytes { get; internal init; }

    /// <summary>The share of the segments' bytes, from 0 to 1, that compaction would reclaim.</summary>
    public double DeadShare { get; internal init; }

    /// <summary>The bytes of memory in cached bucket maps and unsealed segments.</summary>
    public long MemoryBytes { get; internal init; }

    /// <summary>The searches made, those of <c>AddIfUnique</c> included.</summary>
    public long Queries { get; internal init; }

    /// <summary>The searches that scanned the whole index.</summary>
    public long Scans { get; internal init; }

    /// <summary>The stored signatures that searches checked.</summary>
    public long Candidates { get; internal init; }

    /// <summary>The candidates that passed the signature check and were scored.</summary>
    public long Scored { get; internal init; }

    /// <summary>
    /// In a passages index, the searches of any kind that its crowd limit cut short, as
    /// <see cref="PassageMatches.IsCapped"/> describes.
    /// </summary>
    public long CappedSearches { get; internal init; }

    /// <summary>Why the latest background compaction failed; <see langword="null"/> once one succeeds, unless a segment is damaged.</summary>
    public Exception? CompactionFailure { get; internal init; }

    /// <summary>Old files that the system has refused to delete so far. They may hold deleted items.</summary>
    public int UndeletedFiles { get; internal init; }
}
