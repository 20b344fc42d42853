namespace LshIndex;

/// <summary>Upserts and deletes that take effect together or not at all, in the order given. Not thread-safe while it is being filled.</summary>
/// <typeparam name="T">The index's item type.</typeparam>
public sealed class WriteBatch<T>
{
    private readonly List<(string Key, T? Item, bool IsDelete)> _steps = [];

    /// <summary>The number of upserts and deletes.</summary>
    public int Count => _steps.Count;

    internal IReadOnlyList<(string Key, T? Item, bool IsDelete)> Steps => _steps;

    /// <summary>Stores an item, replacing any with the same key.</summary>
    public void Upsert(string key, T item)
    {
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(item);
        _steps.Add((key, item, false));
    }

    /// <summary>Removes the item with this key, if there is one.</summary>
    public void Delete(string key)
    {
        ArgumentNullException.ThrowIfNull(key);
        _steps.Add((key, default, true));
    }
}
