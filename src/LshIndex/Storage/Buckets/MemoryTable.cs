using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// One table of an unsealed segment: an insert-only hash table for one writer and any number of readers, who take no lock.
/// A slot holds the newest entry of its chain and a small filter, so that a miss costs one read.
/// </summary>
internal sealed class MemoryTable
{
    private readonly ulong[] _slots;
    private readonly Entry[] _entries;
    private readonly bool _isLong;
    private int _count;

    /// <param name="capacity">The entries to make room for.</param>
    /// <param name="isLong">Whether it is likely to grow far, and so does in larger steps: each is a pause for the writer.</param>
    public MemoryTable(int capacity, bool isLong)
    {
        capacity = Math.Max(capacity, 16);
        _isLong = isLong;
        _slots = HugePages.Allocate<ulong>(capacity);
        _entries = HugePages.AllocateUninitialized<Entry>(capacity);
    }

    public static int BytesAnEntry => sizeof(ulong) + Unsafe.SizeOf<Entry>();

    public int Count => Volatile.Read(ref _count);

    /// <summary>Adds to the table, or to a larger copy that then takes its place. Ordinals must not fall.</summary>
    public static void Add(ref MemoryTable table, uint fingerprint, int ordinal)
    {
        if (table._count == table._entries.Length)
        {
            Volatile.Write(ref table, table.Grown());
        }

        table.Add(fingerprint, ordinal);
    }

    /// <summary>Only when it has no reader.</summary>
    public void Clear()
    {
        Array.Clear(_slots);
        _count = 0;
    }

    public void Prefetch(uint fingerprint) => CacheHint.Load(in SlotOf(fingerprint));

    /// <summary>The link to a chain's newest entry, which it starts loading. Links hold in the table's larger copies too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Begin(uint fingerprint) => Hinted((int)Volatile.Read(ref SlotOf(fingerprint)));

    /// <summary>The link after one, whose entry it starts loading; 0 at the chain's end, or below an ordinal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Step(int link, int from) => link != 0 && _entries[link - 1] is var entry && entry.Ordinal >= from ? Hinted(entry.Next) : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHold(uint fingerprint)
    {
        ulong mask = MaskOf(fingerprint);
        return (SlotOf(fingerprint) & mask) == mask;
    }

    /// <summary>Whether a bucket has an ordinal of at least this. If that is a recent one, no old entry is read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HoldsFrom(uint fingerprint, int from)
    {
        const int Recent = 2048;
        if (!MayHold(fingerprint))
        {
            return false;
        }

        int old = Count - Recent is > 0 and int count && _entries[count - 1].Ordinal < from ? count : 0;
        for (int next = (int)Volatile.Read(ref SlotOf(fingerprint)); next > old && _entries[next - 1].Ordinal >= from;)
        {
            if (_entries[next - 1].Fingerprint == fingerprint)
            {
                return true;
            }

            next = _entries[next - 1].Next;
        }

        return false;
    }

    /// <summary>Appends up to <paramref name="most"/> ordinals of a bucket, newest first, from those in [from, before).</summary>
    public void Collect(uint fingerprint, int from, int before, int most, Buffer<int> ordinals)
    {
        for (int next = (int)Volatile.Read(ref SlotOf(fingerprint)); next != 0 && most > 0;)
        {
            Entry entry = _entries[next - 1];
            if (entry.Ordinal < from)
            {
                return;
            }

            if (entry.Fingerprint == fingerprint && entry.Ordinal < before)
            {
                ordinals.Add(entry.Ordinal);
                most--;
            }

            next = entry.Next;
        }
    }

    /// <summary>Appends the entries whose fingerprints lie from <paramref name="first"/> to <paramref name="last"/>, oldest first.</summary>
    public void ReadRange(uint first, uint last, Buffer<ulong> entries)
    {
        foreach (Entry entry in _entries.AsSpan(0, Count))
        {
            if (entry.Fingerprint - first <= last - first)
            {
                entries.Add(BucketEntry.Of(entry.Fingerprint, entry.Ordinal));
            }
        }
    }

    private static ulong MaskOf(uint fingerprint) => (ulong)((1u << (int)fingerprint) | (1u << (int)(fingerprint >> 5))) << 32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Hinted(int link)
    {
        CacheHint.Load(in _entries[Math.Max(link - 1, 0)]);
        return link;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong SlotOf(uint fingerprint) => ref _slots[(int)((fingerprint * (ulong)_slots.Length) >> 32)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(uint fingerprint, int ordinal)
    {
        ref ulong slot = ref SlotOf(fingerprint);
        int count = _count + 1;
        _entries[count - 1] = new Entry(fingerprint, ordinal, (int)slot);
        Volatile.Write(ref slot, (slot & ~(ulong)uint.MaxValue) | MaskOf(fingerprint) | (uint)count);
        Volatile.Write(ref _count, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private MemoryTable Grown()
    {
        const int PrefetchAhead = 16;
        var grown = new MemoryTable(checked((_isLong && _count < 1 << 20 ? 4 : 2) * _count), _isLong);
        for (int i = 0; i < _entries.Length; i++)
        {
            grown.Prefetch(_entries[Math.Min(i + PrefetchAhead, _entries.Length - 1)].Fingerprint);
            grown.Add(_entries[i].Fingerprint, _entries[i].Ordinal);
        }

        return grown;
    }

    /// <summary>Next counts from 1, so that 0 ends a chain.</summary>
    private readonly record struct Entry(uint Fingerprint, int Ordinal, int Next);
}
