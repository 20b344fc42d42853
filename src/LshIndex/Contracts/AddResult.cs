namespace LshIndex;

/// <summary>What adding an item only if it is unique did: it was added, or it is a duplicate, or its key is in use.</summary>
public readonly record struct AddResult
{
    /// <summary>The key that was offered.</summary>
    public string Key { get; internal init; }

    /// <summary>Whether the item was stored.</summary>
    public bool Added { get; internal init; }

    /// <summary>Whether the stored item took the place of one with the same key. Only <c>UpsertIfUnique</c> does that.</summary>
    public bool Replaced { get; internal init; }

    /// <summary>
    /// Whether another item already has the key. That item is left as it is, and no match is looked for. A sharded index
    /// also sets <see cref="Added"/> if it is the very item that was offered, so that a repeated call reads as its first try.
    /// </summary>
    public bool KeyInUse { get; internal init; }

    /// <summary>The key of the best match, when there is one.</summary>
    public string? DuplicateOf { get; internal init; }

    /// <summary>The score against <see cref="DuplicateOf"/>.</summary>
    public double? Score { get; internal init; }

    /// <summary>Whether the item has nothing to compare, like a text that folds to nothing. Such an item is stored and matches nothing.</summary>
    public bool IsEmpty { get; internal init; }
}
