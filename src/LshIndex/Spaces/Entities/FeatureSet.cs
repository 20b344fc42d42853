using System.Numerics;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>A small set of features, reused. Not thread-safe.</summary>
internal sealed class FeatureSet
{
    // A feature above a set bit, or zero.
    private readonly Buffer<uint> _slots = new();

    /// <summary>Empties the set, and makes room for so many features.</summary>
    public void Clear(int most) => _slots.Reset((int)BitOperations.RoundUpToPowerOf2((uint)(2 * most) + 2)).Clear();

    public bool Add(uint feature)
    {
        Span<uint> slots = _slots.Span;
        uint entry = (feature << 1) | 1;
        int at = (int)(feature >> 1) & (slots.Length - 1);
        while (slots[at] != 0 && slots[at] != entry)
        {
            at = (at + 1) & (slots.Length - 1);
        }

        bool isNew = slots[at] == 0;
        slots[at] = entry;
        return isNew;
    }
}
