using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LshIndex.Hashing;

namespace LshIndex.Engine;

/// <summary>
/// A count for each member of a crowd, in a byte so that all stay in the processor's cache. A count stops at <see cref="Most"/>.
/// </summary>
internal sealed class MemberTally
{
    public const int Most = byte.MaxValue;

    private readonly Buffer<int> _counted = new(), _reached = new();
    private byte[] _counts = [];
    private int _first, _end, _least;

    /// <summary>The members whose count has reached the least one of interest.</summary>
    public ReadOnlySpan<int> Reached => _reached.Span;

    public int this[int member] => _counts[member];

    /// <summary>Starts over, for the members from <paramref name="first"/> to before <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Clear(int first, int end, int least)
    {
        byte[] counts = _counts;
        if (_counted.Count > (_end - _first) / 64)
        {
            counts.AsSpan(_first.._end).Clear();
        }
        else
        {
            foreach (int member in _counted.Span)
            {
                counts[member] = 0;
            }
        }

        _counted.Clear();
        _reached.Clear();
        _counts = counts.Length < end ? new byte[end + (end / 2)] : counts;
        (_first, _end, _least) = (first, end, Math.Clamp(least, 1, Most));
    }

    /// <summary>Has at least those members count as reached whose counts are at most so far short of their demands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReachAllWithin(int shortfall, ReadOnlySpan<byte> demands)
    {
        _reached.Clear();
        (int member, Vector128<byte> most) = (_first, Vector128.Create((byte)Math.Min(shortfall, Most)));
        for (; member <= _end - Vector128<byte>.Count; member += Vector128<byte>.Count)
        {
            Vector128<byte> missing = Vector128.SubtractSaturate(Vector128.Create(demands[member..]), Vector128.Create(_counts, member));
            for (uint bits = Vector128.LessThanOrEqual(missing, most).ExtractMostSignificantBits(); bits != 0; bits &= bits - 1)
            {
                _reached.Add(member + BitOperations.TrailingZeroCount(bits));
            }
        }

        for (; member < _end; member++)
        {
            _reached.Add(member);
        }
    }

    /// <summary>Counts a rising list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> members, int amount)
    {
        int end = members.Length;
        while (end > 0 && members[end - 1] >= _end)
        {
            end--;
        }

        int start = _first == 0 ? 0 : end;
        while (start > 0 && members[start - 1] >= _first)
        {
            start--;
        }

        _counted.Add(members[start..end]);
        (byte[] counts, int least) = (_counts, _least);
        foreach (int member in members[start..end])
        {
            int count = counts[member] + amount;
            counts[member] = (byte)Math.Min(count, Most);
            if ((uint)(count - least) < (uint)amount)
            {
                _reached.Add(member);
            }
        }
    }
}
