using System.Numerics;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>A set of a snapshot's positions that takes only as long to clear as it took to fill.</summary>
internal sealed class PositionSet
{
    private readonly Buffer<int> _members = new();
    private ulong[] _bits = [];

    /// <summary>Empties the set, and makes room for positions below a limit.</summary>
    public void Clear(int positions)
    {
        foreach (int position in _members.Span)
        {
            _bits[position >> 6] = 0;
        }

        _members.Clear();
        if (_bits.Length <= positions >> 6)
        {
            _bits = new ulong[BitOperations.RoundUpToPowerOf2((uint)(positions >> 6) + 1)];
        }
    }

    /// <summary>False when it is a member already.</summary>
    public bool Add(int position)
    {
        ref ulong word = ref _bits[position >> 6];
        if (((word >> position) & 1) != 0)
        {
            return false;
        }

        word |= 1UL << position;
        _members.Add(position);
        return true;
    }
}
