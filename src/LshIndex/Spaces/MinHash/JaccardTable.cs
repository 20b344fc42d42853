using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using LshIndex.Hashing;

namespace LshIndex.Spaces.MinHash;

/// <summary>
/// Holds one set of hashes and gives its exact Jaccard similarity to others. An open-addressed table: a comparison inserts the
/// other set, counting as it goes, and then takes the newcomers out again. Not thread-safe.
/// </summary>
internal sealed class JaccardTable
{
    private const int SmallestCapacity = 256;

    // A sparse table mispredicts fewer probes, which is worth its room only while it fits the processor's cache.
    private const int LargestSparseCapacity = 1 << 14;
    private const int LargestCachedCapacity = 1 << 16;

    // A long text is mostly repeats, and its table is quicker for fitting what it really holds.
    private const int LargestFirstCapacity = 1 << 17;

    // The element hash can be inverted, so slots are chosen by a secret lest crafted input pile up in one. No result depends on it.
    private readonly ulong _scatter = (ulong)Random.Shared.NextInt64() | 1;

    // Zero marks a free slot. A slot's visit equals _visit once the current comparison has met it.
    private ulong[] _slots = [];
    private byte[] _visits = [];
    private byte _visit;
    private int _capacity;
    private int _count;
    private Buffer<int> _newcomers = new();
    private Buffer<(ulong Hash, byte Visit)> _moving = new();

    /// <summary>The size of the held set.</summary>
    public int Count => _count;

    /// <summary>Holds the set that an open reader gives, and appends its elements to <paramref name="distinct"/>.</summary>
    public void Hold(ElementReader elements, Buffer<ulong>? distinct = null)
    {
        long sparse = Math.Clamp(8L * elements.MostLeft, SmallestCapacity, LargestSparseCapacity);
        long dense = Math.Min(2L * elements.MostLeft, LargestFirstCapacity);
        Empty((int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(sparse, dense)));
        _count = 0;
        Span<ulong> fresh = stackalloc ulong[ElementReader.BlockLength];
        for (ReadOnlySpan<ulong> block; !(block = elements.Read()).IsEmpty;)
        {
            MakeRoom(block.Length);
            Prefetch(block);
            int added = Insert(block, fresh);
            distinct?.Add(fresh[..added]);
            _count += added;
        }
    }

    /// <summary>The similarity to the set that an open reader gives; or, once that cannot reach the threshold, some value below the threshold.</summary>
    public double Compare(ElementReader elements, double threshold)
    {
        if (++_visit == 0)
        {
            Array.Clear(_visits);
            _visit = 1;
        }

        int distinct = 0;
        double best;
        ReadOnlySpan<ulong> block;
        do
        {
            block = elements.Read();
            MakeRoom(block.Length);
            Prefetch(block);
            distinct += Visit(block);
            long mostShared = Math.Min(_count, (long)distinct - _newcomers.Count + elements.MostLeft);
            best = mostShared / (double)(_count + _newcomers.Count);
        }
        while (!block.IsEmpty && best >= threshold);

        foreach (int slot in _newcomers.Span)
        {
            _slots[slot] = 0;
        }

        _newcomers.Clear();
        return best;
    }

    /// <summary>Lets go of the memory that a huge set took. The held set may be lost.</summary>
    public void Shrink()
    {
        if (_slots.Length > ElementReader.LargestKeptScratch)
        {
            (_slots, _visits, _newcomers, _moving) = ([], [], new(), new());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong NonZero(ulong hash) => hash == 0 ? Mixer.Golden : hash;

    /// <summary>The slot that holds the hash, or else the free one where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Find(ref ulong slots, nint mask, ulong scatter, ulong hash)
    {
        nint slot = (nint)((hash * scatter) >> BitOperations.LeadingZeroCount((ulong)mask));

        // A free slot and a hit share one branch, which is then well predicted.
        while (true)
        {
            ulong held = Unsafe.Add(ref slots, slot);
            if ((held == 0) | (held == hash))
            {
                return slot;
            }

            slot = (slot + 1) & mask;
        }
    }

    /// <summary>Starts loading the slots of a table that is too large for the processor's cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Prefetch(ReadOnlySpan<ulong> hashes)
    {
        if (Sse.IsSupported && _capacity > LargestCachedCapacity)
        {
            int shift = BitOperations.LeadingZeroCount((ulong)_capacity - 1);
            fixed (ulong* slots = _slots)
            {
                foreach (ulong hash in hashes)
                {
                    Sse.Prefetch0(slots + ((hash * _scatter) >> shift));
                }
            }
        }
    }

    /// <summary>Copies out the hashes that were new, and returns how many those are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Insert(ReadOnlySpan<ulong> hashes, Span<ulong> fresh)
    {
        ref ulong slots = ref MemoryMarshal.GetArrayDataReference(_slots);
        (nint mask, ulong scatter, int added) = (_capacity - 1, _scatter, 0);
        foreach (ulong element in hashes)
        {
            ulong hash = NonZero(element);
            ref ulong held = ref Unsafe.Add(ref slots, Find(ref slots, mask, scatter, hash));
            fresh[added] = hash;
            added += held == 0 ? 1 : 0;
            held = hash;
        }

        return added;
    }

    /// <summary>Returns how many of the hashes this comparison had not met yet, and notes those that the held set lacks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Visit(ReadOnlySpan<ulong> hashes)
    {
        int before = _newcomers.Count;
        ref int newcomers = ref MemoryMarshal.GetReference(_newcomers.Extend(hashes.Length));
        ref ulong slots = ref MemoryMarshal.GetArrayDataReference(_slots);
        ref byte visits = ref MemoryMarshal.GetArrayDataReference(_visits);
        (nint mask, ulong scatter, byte visit, int added, int met) = (_capacity - 1, _scatter, _visit, 0, 0);
        foreach (ulong element in hashes)
        {
            ulong hash = NonZero(element);
            nint slot = Find(ref slots, mask, scatter, hash);
            if (Unsafe.Add(ref slots, slot) == 0)
            {
                Unsafe.Add(ref slots, slot) = hash;
                Unsafe.Add(ref newcomers, added++) = (int)slot;
            }

            met += Unsafe.Add(ref visits, slot) != visit ? 1 : 0;
            Unsafe.Add(ref visits, slot) = visit;
        }

        _newcomers.Truncate(before + added);
        return met;
    }

    private void MakeRoom(int extra)
    {
        while ((long)_count + _newcomers.Count + extra > _capacity / 4 * 3)
        {
            Grow();
        }
    }

    private void Empty(int capacity)
    {
        _capacity = capacity;
        if (_slots.Length < capacity)
        {
            (_slots, _visits) = (new ulong[capacity], new byte[capacity]);
        }
        else
        {
            Array.Clear(_slots, 0, capacity);
        }
    }

    // Newcomers go back in last, so that taking them out later leaves no gap in the probe sequence of a held hash.
    private void Grow()
    {
        Span<int> newcomers = _newcomers.Span;
        Span<(ulong Hash, byte Visit)> moving = _moving.Reset(_count + newcomers.Length);
        for (int i = 0; i < newcomers.Length; i++)
        {
            moving[_count + i] = (_slots[newcomers[i]], _visit);
            _slots[newcomers[i]] = 0;
        }

        for (int slot = 0, held = 0; held < _count; slot++)
        {
            moving[held] = (_slots[slot], _visits[slot]);
            held += _slots[slot] != 0 ? 1 : 0;
        }

        Array.Clear(_visits, 0, _capacity);
        Empty(checked(_capacity * 2));
        for (int i = 0; i < moving.Length; i++)
        {
            int slot = (int)Find(ref _slots[0], _capacity - 1, _scatter, moving[i].Hash);
            (_slots[slot], _visits[slot]) = moving[i];
            if (i >= _count)
            {
                newcomers[i - _count] = slot;
            }
        }
    }
}
