namespace LshIndex.Storage;

/// <summary>
/// The loaded pages of one segment's maps, by number. One thread at a time changes it; any may read, without a lock.
/// The array of a page that is taken out may be overwritten at once. So a reader notes the slot's stamp before it
/// fetches the page, and trusts what it has read only if the stamp is then unchanged.
/// </summary>
internal sealed class PageSlots
{
    private byte[]?[] _pages = [];
    private int[] _stamps = [];
    private volatile bool _hasLostPages;
    private bool _closed;

    /// <summary>Does not move once <see cref="Reserve"/> has made room for every page.</summary>
    public byte[]?[] Pages => _pages;

    /// <summary>While this is false, nothing that this thread has read from any of the pages was overwritten.</summary>
    public bool HasLostPages
    {
        get
        {
            Volatile.ReadBarrier();
            return _hasLostPages;
        }
    }

    public byte[]? Fetch(int number, out int stamp)
    {
        stamp = Volatile.Read(ref _stamps[number]);
        return Volatile.Read(ref _pages[number]);
    }

    public bool IsUnchanged(int number, int stamp)
    {
        Volatile.ReadBarrier();
        return Volatile.Read(ref _stamps[number]) == stamp;
    }

    public bool IsVacant(int number) => !_closed && (number >= _pages.Length || _pages[number] is null);

    public void Set(int number, byte[] page)
    {
        if (number >= _pages.Length)
        {
            Reserve(2 * (number + 1));
        }

        Volatile.Write(ref _pages[number], page);
    }

    public byte[] Take(int number)
    {
        _hasLostPages = true;
        byte[] page = Interlocked.Exchange(ref _pages[number], null)!;
        Interlocked.Increment(ref _stamps[number]);
        return page;
    }

    public void Reserve(int pages)
    {
        Array.Resize(ref _stamps, Math.Max(pages, _stamps.Length));
        Array.Resize(ref _pages, Math.Max(pages, _pages.Length));
    }

    public void Close() => _closed = true;
}
