namespace LshIndex.Storage;

/// <summary>
/// Holds the loaded pages of all of an index's bucket files to a budget. Readers fetch pages straight from each file's
/// <see cref="PageSlots"/> and never come here on a hit. Hashing spreads lookups evenly, so the oldest page goes first;
/// but filter pages outlive others, since one of them answers for six times as many entries.
/// </summary>
internal sealed class PageCache(long budget)
{
    private const int OverheadAPage = 48;
    private const long LeastWorthCollecting = 24 << 20;

    private readonly Lock _lock = new();
    private readonly Lane _filters = new(), _others = new();
    private long _discarded, _lent;

    public long Bytes => Volatile.Read(ref _filters.Bytes) + Volatile.Read(ref _others.Bytes);

    /// <summary>The part of the budget that is in use for other things than pages.</summary>
    public long Lent => Volatile.Read(ref _lent);

    /// <summary>Whether a page that nobody has asked for yet is worth keeping.</summary>
    public bool HasRoomToSpare => Bytes < budget / 4;

    public void Add(PageSlots slots, int number, byte[] page, bool isFilter)
    {
        long evicted;
        lock (_lock)
        {
            if (!slots.TrySet(number, page))
            {
                return;
            }

            Lane lane = isFilter ? _filters : _others;
            lane.Pages.Enqueue((slots, number));
            lane.Bytes += page.Length + OverheadAPage;
            evicted = EvictExcess();
        }

        NoteDiscarded(evicted);
    }

    /// <summary>Gives up part of the budget until <see cref="TakeBack"/>. A quarter always stays for pages.</summary>
    public bool TryLend(long bytes)
    {
        lock (_lock)
        {
            if (_lent + bytes > budget / 4 * 3)
            {
                return false;
            }

            _lent += bytes;
            EvictExcess();
            return true;
        }
    }

    public void TakeBack(long bytes)
    {
        lock (_lock)
        {
            _lent -= bytes;
        }
    }

    /// <summary>
    /// Counts pages dropped under a tight budget. Left alone, the collector lets such garbage grow to twice the budget, so a
    /// background collection is asked for now and then, less often the larger the process's heap.
    /// </summary>
    public void NoteDiscarded(long bytes)
    {
        if (bytes > 0
            && Interlocked.Add(ref _discarded, bytes) is > LeastWorthCollecting and var total
            && total > GC.GetTotalMemory(forceFullCollection: false) / 16
            && Interlocked.Exchange(ref _discarded, 0) >= total)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        }
    }

    public void Reserve(PageSlots slots, int pages)
    {
        lock (_lock)
        {
            slots.Reserve(pages);
        }
    }

    public void Remove(PageSlots slots)
    {
        bool wasTight = !HasRoomToSpare;
        long removed = 0;
        lock (_lock)
        {
            slots.Close();
            foreach (Lane lane in new[] { _filters, _others })
            {
                for (int left = lane.Pages.Count; left > 0; left--)
                {
                    (PageSlots Slots, int Number) page = lane.Pages.Dequeue();
                    if (page.Slots == slots)
                    {
                        removed += Evict(lane, page);
                    }
                    else
                    {
                        lane.Pages.Enqueue(page);
                    }
                }
            }
        }

        NoteDiscarded(wasTight ? removed : 0);
    }

    private static int Evict(Lane lane, (PageSlots Slots, int Number) page)
    {
        int bytes = page.Slots.Take(page.Number).Length + OverheadAPage;
        lane.Bytes -= bytes;
        return bytes;
    }

    private long EvictExcess()
    {
        long evicted = 0;
        while (Bytes > budget - _lent)
        {
            Lane victim = _others.Bytes > (budget - _lent) / 8 ? _others : _filters;
            evicted += Evict(victim, victim.Pages.Dequeue());
        }

        return evicted;
    }

    private sealed class Lane
    {
        public long Bytes;

        public Queue<(PageSlots Slots, int Number)> Pages { get; } = new();
    }
}

/// <summary>The loaded pages of one segment's maps, by number. One thread at a time changes it; any may read.</summary>
internal sealed class PageSlots
{
    private byte[]?[] _pages = [];
    private bool _closed;

    /// <summary>Does not move once <see cref="Reserve"/> has made room for every page.</summary>
    public byte[]?[] Pages => _pages;

    public bool TrySet(int number, byte[] page)
    {
        if (number >= _pages.Length)
        {
            Reserve(2 * (number + 1));
        }

        if (_closed || _pages[number] is not null)
        {
            return false;
        }

        Volatile.Write(ref _pages[number], page);
        return true;
    }

    public byte[] Take(int number) => Interlocked.Exchange(ref _pages[number], null)!;

    public void Reserve(int pages) => Array.Resize(ref _pages, Math.Max(pages, _pages.Length));

    public void Close() => _closed = true;
}
