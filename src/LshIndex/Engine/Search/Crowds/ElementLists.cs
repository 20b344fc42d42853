using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// For each element, the members of a <see cref="Crowd"/> that hold it, in two rising lists. One thread adds while others read,
/// who take no lock: nothing that they may hold is ever reused. Elements whose 32-bit keys agree share their lists.
/// </summary>
internal sealed class ElementLists(MemoryLoan memory)
{
    /// <summary>Stands for a list that is no longer kept.</summary>
    public const int Closed = int.MinValue;

    /// <summary>Once an element is common, only one member in so many counts among its holders, and does so for them all.</summary>
    public const int CountingStride = 16;

    private const int SmallestBlock = 4;

    // The element hash can be inverted, so keys are made with a secret lest crafted input pile up in one slot.
    private readonly ulong _scatter = (ulong)Random.Shared.NextInt64() | 1;
    private Entry[] _entries = new Entry[1];
    private int _used;

    // A list is 0 when empty, the complement of its only member, or else where its block starts here: a length, then the members.
    private int[] _blocks = [];
    private int _blocksEnd = 1;

    /// <summary>Holds every list that was looked up before this call.</summary>
    public int[] Blocks => Volatile.Read(ref _blocks);

    /// <summary>The members of a list that is not closed. The span may point at <paramref name="list"/>, which is then changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<int> Members(int[] blocks, ref int list)
    {
        if (list >= 0)
        {
            return list == 0 ? [] : blocks.AsSpan(list + 1, Volatile.Read(ref blocks[list]));
        }

        list = ~list;
        return new ReadOnlySpan<int>(in list);
    }

    /// <summary>Copies out the elements' entries, and returns how many. That of an element which no member holds has only its key.</summary>
    /// <param name="elements">What to look up.</param>
    /// <param name="all">False leaves out those that are common and nobody's mark, as most of a template is.</param>
    /// <param name="found">As long as the elements.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Look(ReadOnlySpan<ulong> elements, bool all, Span<Entry> found)
    {
        (Entry[] entries, int count) = (Volatile.Read(ref _entries), 0);
        foreach (ulong element in elements)
        {
            CacheHint.Load(in entries[HomeOf(entries, KeyOf(element))]);
        }

        foreach (ulong element in elements)
        {
            uint key = KeyOf(element);
            ref Entry entry = ref SlotOf(entries, key);

            // A free slot may have gone to another element just now.
            if (Volatile.Read(ref entry.Key) != key)
            {
                found[count++] = new Entry { Key = key };
            }
            else if (entry.Others != Closed || entry.Marked != 0 || all)
            {
                found[count++] = entry;
            }
        }

        Volatile.ReadBarrier();
        return count;
    }

    /// <summary>Makes room for so many new elements, if the budget allows.</summary>
    public bool TryReserve(int elements)
    {
        long needed = (long)_used + elements;
        if (needed < _entries.Length * 3L / 5)
        {
            return true;
        }

        if (!memory.TryAllocate((needed * 3) + 16, _entries.Length, out Entry[]? grown))
        {
            return false;
        }

        foreach (Entry entry in _entries)
        {
            if (entry.Key != 0)
            {
                SlotOf(grown, entry.Key) = entry;
            }
        }

        Volatile.Write(ref _entries, grown);
        return true;
    }

    /// <summary>Lists a member under an element for which room is reserved. False when the budget has run out.</summary>
    /// <param name="key">That of one of the member's elements.</param>
    /// <param name="member">No lower than any before.</param>
    /// <param name="isMark">Which of the two lists it joins.</param>
    /// <param name="mostHolders">The list of other holders is closed once the element has more.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdd(uint key, int member, bool isMark, int mostHolders)
    {
        ref Entry entry = ref SlotOf(_entries, key);
        _used += entry.Key == 0 ? 1 : 0;
        entry.Key = key;
        entry.Holders += entry.Others != Closed ? 1 : member % CountingStride == 0 ? CountingStride : 0;
        if (entry.Holders > mostHolders)
        {
            entry.Others = Closed;
        }

        return isMark ? TryAppend(ref entry.Marked, member) : entry.Others == Closed || TryAppend(ref entry.Others, member);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int HomeOf(Entry[] entries, uint key) => (int)((key * (ulong)entries.Length) >> 32);

    /// <summary>The slot that holds the key, or else the free one where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Entry SlotOf(Entry[] entries, uint key)
    {
        int slot = HomeOf(entries, key);
        while (entries[slot].Key is var held && (held != key) & (held != 0))
        {
            slot = slot + 1 == entries.Length ? 0 : slot + 1;
        }

        return ref entries[slot];
    }

    private uint KeyOf(ulong element) => (uint)((element * _scatter) >> 32) | 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAppend(ref int list, int member)
    {
        if (list == 0)
        {
            list = ~member;
            return true;
        }

        (int block, int length) = (list, list < 0 ? 1 : _blocks[list]);
        if (BitOperations.IsPow2(length + 1))
        {
            int size = Math.Max(2 * (length + 1), SmallestBlock), full = list;
            if (!memory.TryGrow(ref _blocks, (long)_blocksEnd + size))
            {
                return false;
            }

            (block, _blocksEnd) = (_blocksEnd, _blocksEnd + size);
            Members(_blocks, ref full).CopyTo(_blocks.AsSpan(block + 1));
        }

        _blocks[block + 1 + length] = member;
        Volatile.Write(ref _blocks[block], length + 1);
        Volatile.Write(ref list, block);
        return true;
    }

    /// <summary>What is known of one element.</summary>
    internal struct Entry
    {
        public uint Key;

        /// <summary>About how many members hold it.</summary>
        public int Holders;

        /// <summary>The list of those that have it among their marks.</summary>
        public int Marked;

        /// <summary>The list of the others, or <see cref="Closed"/>.</summary>
        public int Others;
    }
}
