namespace LshIndex;

/// <summary>A streamed write stopped early. <see cref="Exception.InnerException"/> is the cause.</summary>
public sealed class PartialWriteException : Exception
{
    internal PartialWriteException(long stored, Exception cause)
        : base($"The write stopped after {stored} {(stored == 1 ? "item" : "items")}: {cause.Message}", cause) => Stored = stored;

    /// <summary>How many inputs, counted from the first, were applied and are durable. After a disk failure, some later ones may survive too.</summary>
    public long Stored { get; }
}
