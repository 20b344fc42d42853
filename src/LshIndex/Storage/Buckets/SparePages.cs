namespace LshIndex.Storage;

/// <summary>The arrays of dropped pages, in 32 sizes. One thread at a time.</summary>
internal sealed class SparePages
{
    private const int Sizes = 32, Step = PageLayout.Bytes / Sizes;
    private const int OverheadAPage = 48;

    private readonly Stack<byte[]>[] _bySize = [.. Enumerable.Range(0, Sizes + 1).Select(_ => new Stack<byte[]>())];
    private long _bytes;

    public long Bytes => Volatile.Read(ref _bytes);

    public static int CostOf(byte[] page) => page.Length + OverheadAPage;

    /// <summary>An array of at least this length, with any content.</summary>
    public byte[] Take(int length)
    {
        int size = PageLayout.PagesFor(length, Step);
        return _bySize[size].Count > 0 ? Pop(size) : GC.AllocateUninitializedArray<byte>(size * Step);
    }

    public void Put(byte[] page)
    {
        try
        {
            _bySize[page.Length / Step].Push(page);
            _bytes += CostOf(page);
        }
        catch (OutOfMemoryException)
        {
            // Then it is better off as garbage, and closing a segment must not fail.
        }
    }

    /// <summary>Leaves arrays to the collector, of the size that has the most.</summary>
    public void Trim(long mostBytes)
    {
        while (_bytes > mostBytes)
        {
            int fullest = 0;
            for (int size = 1; size <= Sizes; size++)
            {
                fullest = _bySize[size].Count > _bySize[fullest].Count ? size : fullest;
            }

            Pop(fullest);
        }
    }

    private byte[] Pop(int size)
    {
        byte[] page = _bySize[size].Pop();
        _bytes -= CostOf(page);
        return page;
    }
}
