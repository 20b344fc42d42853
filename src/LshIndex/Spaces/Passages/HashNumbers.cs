using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>Numbers distinct hashes from 0. Most lookups miss, which a small filter answers without a wrong branch.</summary>
internal sealed class HashNumbers
{
    private const int FilterBitsASlot = 4;

    private readonly Buffer<int> _slots = new();
    private readonly Buffer<ulong> _hashes = new(), _filter = new();
    private int _shift;

    public int Count => _hashes.Count;

    /// <summary>By number.</summary>
    public ReadOnlySpan<ulong> Hashes => _hashes.Span;

    /// <summary>Forgets all, and makes room for so many.</summary>
    public void Clear(int most)
    {
        int bits = Math.Max(BitOperations.Log2((uint)most + ((uint)most / 2)) + 1, 6);
        _slots.Reset(1 << bits).Fill(-1);
        _filter.Reset(1 << (bits + FilterBitsASlot - 6)).Clear();
        _hashes.Clear();
        _shift = 64 - bits - FilterBitsASlot;
    }

    /// <summary>The hash's number, which is new if the hash is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(ulong hash)
    {
        int bit = BitOf(hash);
        _filter.Span[bit >> 6] |= 1UL << bit;
        ref int slot = ref SlotOf(hash, bit);
        if (slot < 0)
        {
            slot = Count;
            _hashes.Add(hash);
        }

        return slot;
    }

    /// <summary>The hash's number, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ulong hash) => BitOf(hash) is var bit && ((_filter.Span[bit >> 6] >> bit) & 1) == 0 ? -1 : SlotOf(hash, bit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BitOf(ulong hash) => (int)((hash * Mixer.Golden) >> _shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int SlotOf(ulong hash, int bit)
    {
        Span<int> slots = _slots.Span;
        ReadOnlySpan<ulong> hashes = Hashes;
        int slot = bit >> FilterBitsASlot;
        while (slots[slot] >= 0 && hashes[slots[slot]] != hash)
        {
            slot = (slot + 1) & (slots.Length - 1);
        }

        return ref slots[slot];
    }
}
