namespace LshIndex;

/// <summary>Something the index did or met by itself. It never holds a key or an item.</summary>
public sealed record IndexEvent
{
    internal IndexEvent(IndexEventKind kind, string message, Exception? exception)
    {
        Kind = kind;
        Message = message;
        Exception = exception;
    }

    /// <summary>What happened.</summary>
    public IndexEventKind Kind { get; }

    /// <summary>A sentence for a log.</summary>
    public string Message { get; }

    /// <summary>The cause of a failure.</summary>
    public Exception? Exception { get; }
}

/// <summary>The kinds of <see cref="IndexEvent"/>. Later releases may add more.</summary>
public enum IndexEventKind
{
    /// <summary>Opening cut off a write that an unclean stop had left unfinished.</summary>
    Recovered,

    /// <summary>A full segment got its bucket maps.</summary>
    Sealed,

    /// <summary>Segments were merged and dead items dropped.</summary>
    Compacted,

    /// <summary>A missing or damaged bucket file was derived again from its segment.</summary>
    BucketMapsRebuilt,

    /// <summary>Background compaction failed. Nothing is lost, and it is tried again later, leaving out any segment found damaged.</summary>
    CompactionFailed,

    /// <summary>A write or flush failed. The index refuses writes until it is reopened.</summary>
    WriteFailed,

    /// <summary>A thread could not be started. Callers do its work themselves, and background compaction waits.</summary>
    ThreadUnavailable,

    /// <summary>An old file could not be deleted, so deleted items are still on the disk. It is tried again.</summary>
    DeleteRefused,
}
