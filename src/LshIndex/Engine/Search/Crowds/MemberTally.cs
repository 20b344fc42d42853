using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Engine;

/// <summary>A count for each member of a crowd, which takes only as long to clear as it took to fill.</summary>
internal sealed class MemberTally
{
    private readonly Buffer<int> _counted = new();
    private int[] _counts = [];
    private int _members;

    /// <summary>The members whose count is not zero.</summary>
    public ReadOnlySpan<int> Counted => _counted.Span;

    public int this[int member] => _counts[member];

    /// <summary>Starts over. Members from <paramref name="members"/> on are ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Clear(int members)
    {
        foreach (int member in Counted)
        {
            _counts[member] = 0;
        }

        _counted.Clear();
        _members = members;
        if (_counts.Length < members)
        {
            _counts = new int[members + (members / 2)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> members, int amount)
    {
        (int before, int added) = (_counted.Count, 0);
        Span<int> counted = _counted.Extend(members.Length), counts = _counts.AsSpan(0, _members);
        foreach (int member in members)
        {
            if ((uint)member < (uint)counts.Length)
            {
                counted[added] = member;
                added += counts[member] == 0 ? 1 : 0;
                counts[member] += amount;
            }
        }

        _counted.Truncate(before + added);
    }
}
