using System.Numerics;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// The rarities of the commoner features or values, by hash. A rarity is a natural logarithm in eighths, from 1 to 127.
/// Immutable.
/// </summary>
internal sealed class RarityTable
{
    public const double Unit = 1 / 8.0;

    private const int MostListed = 1 << 16;

    private readonly (uint Hash, byte Rarity)[] _entries;
    private readonly (uint Hash, byte Rarity)[] _slots;
    private readonly int _shift;

    /// <summary>Keeps the commonest entries if there are too many.</summary>
    public RarityTable(IEnumerable<(uint Hash, byte Rarity)> entries)
    {
        var commonest = entries.OrderBy(entry => entry.Rarity).ThenBy(entry => entry.Hash).Take(MostListed);
        _entries = [.. commonest.OrderBy(entry => entry.Hash)];
        _slots = new (uint, byte)[BitOperations.RoundUpToPowerOf2((uint)(2 * _entries.Length) + 2)];
        _shift = 64 - BitOperations.Log2((uint)_slots.Length);
        foreach ((uint hash, byte rarity) in _entries)
        {
            _slots[SlotOf(hash)] = (hash, rarity);
        }
    }

    /// <summary>Zero for one that is not listed.</summary>
    public byte this[uint hash] => _slots[SlotOf(hash)].Rarity;

    /// <summary>The rarity of what one record in so many has.</summary>
    public static byte OfOneIn(double records) =>
        (byte)Math.Clamp(Math.Round(PortableMath.Log(Math.Max(records, 1)) / Unit), 1, 127);

    public static RarityTable Read(BinaryReader reader)
    {
        List<(uint, byte)> entries = [];
        for (uint left = reader.ReadUInt32(), hash = 0; left > 0; left--)
        {
            entries.Add((hash += (uint)reader.Read7BitEncodedInt(), (byte)(reader.ReadByte() & 127)));
        }

        return new RarityTable(entries);
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(_entries.Length);
        uint last = 0;
        foreach ((uint hash, byte rarity) in _entries)
        {
            writer.Write7BitEncodedInt((int)(hash - last));
            writer.Write(rarity);
            last = hash;
        }
    }

    private int SlotOf(uint hash)
    {
        int slot = (int)((hash * Mixer.Golden) >> _shift);
        while (_slots[slot].Rarity != 0 && _slots[slot].Hash != hash)
        {
            slot = (slot + 1) & (_slots.Length - 1);
        }

        return slot;
    }
}
