namespace LshIndex;

/// <summary>What a streamed upsert did.</summary>
public readonly record struct UpsertSummary
{
    /// <summary>The items written.</summary>
    public long Stored { get; internal init; }

    /// <summary>Those that replaced an item with the same key.</summary>
    public long Replaced { get; internal init; }

    /// <summary>Those that have nothing to compare, and so match nothing.</summary>
    public long Empty { get; internal init; }
}
