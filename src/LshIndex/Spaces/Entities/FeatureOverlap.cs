using System.Numerics;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Holds one record's features, and measures what others share with it. The sums are whole numbers, so they are the same in both
/// directions and on every processor. Not thread-safe.
/// </summary>
internal sealed class FeatureOverlap(int fields)
{
    private const int FilterBits = 13;

    private readonly Buffer<Slot> _slots = new();

    // A bit for each held feature. Most of another record's features end here, on a branch that is easy to predict.
    private readonly ulong[] _filter = new ulong[1 << (FilterBits - 6)];
    private int _shift;
    private float _norm;

    /// <summary>By field, the sum of the rarities of the features that both records have in it.</summary>
    public int[] Shared { get; } = new int[fields];

    /// <summary>By field of the other record, in proportion to what it adds to the cosine.</summary>
    public long[] Products { get; } = new long[fields];

    public void Hold(Profile profile)
    {
        Span<Slot> slots = _slots.Reset((int)BitOperations.RoundUpToPowerOf2((uint)(4 * profile.FeatureCount) + 2));
        slots.Clear();
        Array.Clear(_filter);
        (_shift, _norm) = (32 - BitOperations.Log2((uint)slots.Length), profile.Norm);
        for (int field = 0; field < fields; field++)
        {
            ReadOnlySpan<uint> entries = profile.Entries(field);
            ushort damping = (ushort)Profile.Damping(entries.Length);
            foreach (uint entry in entries)
            {
                int at = (int)(entry >> _shift);
                while (slots[at].Entry != 0)
                {
                    at = (at + 1) & (slots.Length - 1);
                }

                slots[at] = new Slot(entry, (ushort)field, damping);
                _filter[entry >> (38 - FilterBits)] |= 1UL << (int)(entry >> (32 - FilterBits));
            }
        }
    }

    /// <summary>Fills both lists, and returns the cosine of the two records' features, in whatever fields they lie.</summary>
    public float Measure(Profile other)
    {
        ReadOnlySpan<Slot> slots = _slots.Span;
        ReadOnlySpan<ulong> filter = _filter;
        long product = 0;
        for (int field = 0; field < fields; field++)
        {
            ReadOnlySpan<uint> entries = other.Entries(field);
            (int shared, long squares) = (0, 0);
            foreach (uint entry in entries)
            {
                if (((filter[(int)(entry >> (38 - FilterBits))] >> (int)(entry >> (32 - FilterBits))) & 1) == 0)
                {
                    continue;
                }

                for (int at = (int)(entry >> _shift); slots[at].Entry != 0; at = (at + 1) & (slots.Length - 1))
                {
                    Slot slot = slots[at];
                    if (Profile.FeatureOf(slot.Entry ^ entry) == 0)
                    {
                        int rarity = Profile.RarityOf(entry);
                        shared += slot.Field == field ? rarity : 0;
                        squares += (slot.Entry & entry & Profile.Primary) != 0 ? rarity * rarity * slot.Damping : 0;
                    }
                }
            }

            Shared[field] = shared;
            product += Products[field] = squares * Profile.Damping(entries.Length);
        }

        return product == 0 ? 0 : (float)Math.Min(1, product / ((double)_norm * other.Norm));
    }

    private readonly record struct Slot(uint Entry, ushort Field, ushort Damping);
}
