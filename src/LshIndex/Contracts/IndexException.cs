namespace LshIndex;

/// <summary>An index cannot be created, opened or written. The derived types name the causes that a program can act on.</summary>
public class IndexException : IOException
{
    internal IndexException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}

/// <summary>Another writer has the index open.</summary>
public sealed class IndexLockedException : IndexException
{
    internal IndexLockedException(string folder)
        : base($"The index '{folder}' is open for writing elsewhere. Close that writer, or open the index read-only.")
    {
    }
}

/// <summary>A file of the index is missing or fails its checksum.</summary>
public sealed class IndexDamagedException : IndexException
{
    internal IndexDamagedException(string filePath, string fault)
        : base($"The index is damaged: '{filePath}' {fault}. Restore a backup, or repair the index into a copy.")
    {
        FilePath = filePath;
        Problem = $"'{filePath}' {fault}.";
    }

    /// <summary>The damaged file.</summary>
    public string FilePath { get; }

    internal string Problem { get; }
}

/// <summary>The index was written by a newer release.</summary>
public sealed class IndexVersionException : IndexException
{
    internal IndexVersionException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}

/// <summary>The settings or the item type asked for differ from the stored ones.</summary>
public sealed class IndexMismatchException : IndexException
{
    internal IndexMismatchException(string message)
        : base(message)
    {
    }
}
