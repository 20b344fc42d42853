namespace LshIndex.Storage;

/// <summary>
/// Holds the loaded pages of all of an index's bucket files to a budget. Readers fetch pages straight from each file's
/// <see cref="PageSlots"/> and never come here on a hit. Hashing spreads lookups evenly, so the oldest page goes first;
/// but filter pages outlive others, since one of them answers for six times as many entries. A dropped page's array takes
/// the next page: as garbage it would lie in the oldest generation, which the collector lets grow to twice the budget.
/// </summary>
internal sealed class PageCache(long budget)
{
    private readonly Lock _lock = new();
    private readonly Lane _filters = new(), _others = new();
    private readonly SparePages _spares = new();
    private long _lent;

    /// <summary>The memory of the pages, spare ones included.</summary>
    public long Bytes => LoadedBytes + _spares.Bytes;

    /// <summary>The part of the budget that is in use for other things than pages.</summary>
    public long Lent => Volatile.Read(ref _lent);

    /// <summary>Whether a page that nobody has asked for yet is worth keeping.</summary>
    public bool HasRoomToSpare => LoadedBytes < budget / 4;

    private long LoadedBytes => Volatile.Read(ref _filters.Bytes) + Volatile.Read(ref _others.Bytes);

    /// <summary>Keeps a copy of the page, which may be padded.</summary>
    public void Add(PageSlots slots, int number, ReadOnlySpan<byte> page, bool isFilter)
    {
        lock (_lock)
        {
            if (!slots.IsVacant(number))
            {
                return;
            }

            // Whatever may run out of memory comes before the page is counted.
            Lane lane = isFilter ? _filters : _others;
            lane.Pages.EnsureCapacity(lane.Pages.Count + 1);
            byte[] copy = _spares.Take(page.Length);
            page.CopyTo(copy);
            slots.Set(number, copy);
            lane.Pages.Enqueue((slots, number));
            lane.Bytes += SparePages.CostOf(copy);
            EvictExcess();
        }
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

    public void Reserve(PageSlots slots, int pages)
    {
        lock (_lock)
        {
            slots.Reserve(pages);
        }
    }

    public void Remove(PageSlots slots)
    {
        lock (_lock)
        {
            bool wasTight = Bytes >= budget / 4;
            slots.Close();
            Remove(slots, _filters);
            Remove(slots, _others);
            _spares.Trim(wasTight ? budget : 0);
        }
    }

    /// <summary>For an index that is closed.</summary>
    public void DropSpares()
    {
        lock (_lock)
        {
            _spares.Trim(0);
        }
    }

    private void Remove(PageSlots slots, Lane lane)
    {
        for (int left = lane.Pages.Count; left > 0; left--)
        {
            (PageSlots Slots, int Number) page = lane.Pages.Dequeue();
            if (page.Slots == slots)
            {
                Evict(lane, page);
            }
            else
            {
                lane.Pages.Enqueue(page);
            }
        }
    }

    private void Evict(Lane lane, (PageSlots Slots, int Number) page)
    {
        byte[] array = page.Slots.Take(page.Number);
        lane.Bytes -= SparePages.CostOf(array);
        _spares.Put(array);
    }

    /// <summary>Leaves a little room for spares, since the next page may not be of the size that was just dropped.</summary>
    private void EvictExcess()
    {
        long room = budget - _lent;
        while (LoadedBytes > room - Math.Min(room / 16, 1 << 20))
        {
            Lane victim = _others.Bytes > room / 8 ? _others : _filters;
            Evict(victim, victim.Pages.Dequeue());
        }

        _spares.Trim(room - LoadedBytes);
    }

    private sealed class Lane
    {
        public long Bytes;

        public Queue<(PageSlots Slots, int Number)> Pages { get; } = new();
    }
}
