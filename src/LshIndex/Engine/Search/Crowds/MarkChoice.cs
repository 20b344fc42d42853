using System.Runtime.CompilerServices;

namespace LshIndex.Engine;

/// <summary>
/// Takes a set's marks, from its rarest element on. Each spare mark lets a <see cref="Crowd"/> drop more members unread, so some
/// are taken while their lists cost little beside the marks that are needed and the near misses.
/// </summary>
/// <param name="least">The marks that are needed.</param>
/// <param name="nearMisses">How many members a search is likely to compare in vain.</param>
internal struct MarkChoice(int least, int nearMisses)
{
    private long _allowance = 32 + (8L * nearMisses);

    public int Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(int holders)
    {
        if (Count >= least && (Count >= (2 * least) + 3 || holders > _allowance))
        {
            return false;
        }

        _allowance += Count++ < least ? holders / 2 : -holders;
        return true;
    }
}
