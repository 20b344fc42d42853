using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// An exact index of sets that are too alike for bands to tell apart. It goes by their rare elements, and never loses a match.
/// Thread-safe: searches take no lock.
/// </summary>
/// <remarks>
/// Sets x and y reach a Jaccard similarity of t only if they differ in at most a·|x| + a·|y| elements, where a = (1 − t) / (1 + t).
/// So each set takes more than a·|x| of its elements as its marks, and of two that match, one holds a mark of the other.
/// Any elements will do, so each takes those that are rarest when it comes, and no common order has to be kept up to date.
/// </remarks>
internal sealed class Crowd : IDisposable
{
    // An element is too common to list all its holders once they are more than this many, and more than one member in this many.
    private const int CommonFrom = 128;

    // Bits of parity for each of a set's share of the differences: with fewer, too many near misses pass.
    private const int ParityBitsADifference = 36;

    // Rough nanoseconds for an entry of a list. When all members are tried, each costs that and one for each word of its parities.
    private const int EntryCost = 4;

    private readonly Lock _adding = new();
    private readonly double _share;
    private readonly MemoryLoan _memory;
    private readonly ElementLists _lists;
    private Member[] _members = [];
    private ulong[] _parities = [];

    // By id, one more than the member's number.
    private int[] _numbers = [];
    private int _count, _paritiesEnd;
    private volatile bool _isFull;

    /// <param name="threshold">The loosest that a search may ask for.</param>
    /// <param name="cache">Lends the memory.</param>
    public Crowd(double threshold, PageCache cache)
    {
        _share = ShareOf(threshold);
        _memory = new MemoryLoan(cache);
        _lists = new ElementLists(_memory);
    }

    /// <summary>The number of members. They are numbered in the order in which they were added.</summary>
    public int Count => Volatile.Read(ref _count);

    /// <summary>Whether the memory budget has run out, which is final.</summary>
    public bool IsFull => _isFull;

    /// <summary>The buckets that it stands in for.</summary>
    public ConcurrentDictionary<BucketKey, CoveredBucket> Buckets { get; } = new(concurrencyLevel: 1, capacity: 16);

    /// <summary>Whether an item is among the first so many members.</summary>
    public bool Holds(int id, int members) => Volatile.Read(ref _numbers) is var numbers && id < numbers.Length && (uint)(numbers[id] - 1) < (uint)members;

    /// <summary>Keeps other threads from adding, so that they do not all read the same items. Ends when the lock is exited.</summary>
    public Lock BeginAdding(CancellationToken cancellation)
    {
        while (!_adding.TryEnter(millisecondsTimeout: 20))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return _adding;
    }

    /// <summary>Makes an item a member, unless it is one. False when the crowd is full.</summary>
    public bool TryAdd(int id, CrowdItem item)
    {
        lock (_adding)
        {
            if (Holds(id, _count))
            {
                return true;
            }

            if (!_isFull)
            {
                // What a failure leaves half done must never be taken for the next member's.
                bool isAdded = false;
                try
                {
                    isAdded = TryAppend(id, item);
                }
                finally
                {
                    _isFull = !isAdded;
                }
            }

            return !_isFull;
        }
    }

    /// <summary>Appends the ids of the members that may match an item, unless that would cost too much.</summary>
    /// <param name="item">What to look for.</param>
    /// <param name="members">How many of the first members to search: no more than <see cref="Count"/>.</param>
    /// <param name="wanted">The ids that count.</param>
    /// <param name="threshold">The crowd's own, or a stricter one.</param>
    /// <param name="mostCost">In rough nanoseconds.</param>
    /// <param name="ids">Gets the result, in no set order.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFind(CrowdItem item, int members, (int From, int Before) wanted, double threshold, long mostCost, Buffer<int> ids)
    {
        (Member[] all, ulong[] parities, double share) = (Volatile.Read(ref _members), Volatile.Read(ref _parities), ShareOf(threshold));
        int size = item.Elements.Length, marks = MarkQuery(item, out long entries), first = FirstWithIdFrom(all.AsSpan(0, members), wanted.From);

        // Each mark that the other set lacks is a difference, so the marks held must make up for both sets' spare ones.
        double spare = marks - (_share * size);
        bool triesAll = spare < 0;
        long cost = (entries * EntryCost) + (triesAll ? (long)members * (EntryCost + ParityWords(size)) : 0);
        if (cost > mostCost * (double)members / Math.Max(members - first, 1))
        {
            return false;
        }

        MemberTally tally = item.Tally;
        tally.Clear(first, members, (int)Math.Ceiling(spare));
        CountMarksHeld(item);
        ReadOnlySpan<int> reached = tally.Reached;
        foreach (int number in triesAll ? [] : reached)
        {
            CacheHint.Load(in all[number]);
        }

        Buffer<int> plausible = item.Plausible;
        plausible.Clear();
        for (int i = 0, count = triesAll ? members - first : reached.Length; i < count; i++)
        {
            int number = triesAll ? first + i : reached[i];
            Member member = all[number];
            if (member.Id >= wanted.From && member.Id < wanted.Before && Math.Abs(size - member.Size) <= share * (size + member.Size)
                && tally[number] >= Math.Min(spare + LeastMarks(member.Size) - (_share * member.Size), MemberTally.Most))
            {
                plausible.Add(number);
                CacheHint.Load(in parities[member.ParitiesAt]);
                CacheHint.Load(in parities[member.ParitiesAt + ParityWords(member.Size) - 1]);
            }
        }

        foreach (int number in plausible.Span)
        {
            Member member = all[number];
            ReadOnlySpan<ulong> theirs = parities.AsSpan(member.ParitiesAt, ParityWords(member.Size)), mine = item.Parities(theirs.Length);
            if (CodeDistance.DifferingBits(MemoryMarshal.AsBytes(mine), MemoryMarshal.AsBytes(theirs)) <= share * (size + member.Size))
            {
                ids.Add(member.Id);
            }
        }

        return true;
    }

    public void Dispose() => _memory.Dispose();

    // A little more than the formula gives, which covers every rounding.
    private static double ShareOf(double threshold) => ((1 - threshold) / (1 + threshold)) + 1e-9;

    /// <summary>No member before the one returned has so high an id.</summary>
    private static int FirstWithIdFrom(ReadOnlySpan<Member> members, int id)
    {
        int first = 0;
        for (int end = id > 0 ? members.Length : 0; first < end;)
        {
            int middle = first + ((end - first) / 2);
            (first, end) = members[middle].HighestId < id ? (middle + 1, end) : (first, middle);
        }

        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LeastMarks(int size) => Math.Min((int)(_share * size) + 1, size);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ParityWords(int size) => (int)BitOperations.RoundUpToPowerOf2((uint)(_share * size * ParityBitsADifference / 64) + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAppend(int id, CrowdItem item)
    {
        ReadOnlySpan<ulong> elements = item.Elements, parities = item.Parities(ParityWords(elements.Length));
        if (!_lists.TryReserve(elements.Length)
            || !_memory.TryGrow(ref _members, _count + 1L)
            || !_memory.TryGrow(ref _numbers, id + 1L)
            || !_memory.TryGrow(ref _parities, (long)_paritiesEnd + parities.Length))
        {
            return false;
        }

        ReadOnlySpan<int> order = item.Rank(_lists);
        (int marks, int mostHolders) = (LeastMarks(elements.Length), Math.Max(CommonFrom, _count / CommonFrom));
        for (int rank = 0; rank < order.Length; rank++)
        {
            if (!_lists.TryAdd(elements[order[rank]], _count, isMark: rank < marks, mostHolders))
            {
                return false;
            }
        }

        parities.CopyTo(_parities.AsSpan(_paritiesEnd));
        _members[_count] = new Member(id, elements.Length, _paritiesEnd, _count == 0 ? id : Math.Max(id, _members[_count - 1].HighestId));
        _paritiesEnd += parities.Length;
        _numbers[id] = _count + 1;
        Volatile.Write(ref _count, _count + 1);
        return true;
    }

    /// <summary>
    /// Chooses a query's marks, of which there may be too few: only an element with both its lists can be one. Spare marks let
    /// a member that shares an element or two by chance be dropped unread, so some are taken while their lists are short.
    /// The other elements lose their second list in the item's entries.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MarkQuery(CrowdItem item, out long entries)
    {
        ReadOnlySpan<int> order = item.Rank(_lists);
        (int least, int[] blocks) = (LeastMarks(order.Length), _lists.Blocks);
        (int marks, int most, long allowance) = (0, least + (least / 4) + 3, 32);
        entries = 0;
        foreach (int index in order)
        {
            ref ElementLists.Entry entry = ref item.Entries[index];
            if (entry.Others != ElementLists.Closed && (marks < least || (marks < most && entry.Holders <= allowance)))
            {
                allowance += marks++ < least ? 3L * entry.Holders : -entry.Holders;
                entries += entry.Holders;
                Prefetch(blocks, entry.Marked);
                Prefetch(blocks, entry.Others);
            }
            else
            {
                entry.Others = ElementLists.Closed;
                entries += entry.Marked > 0 ? blocks[entry.Marked] : 0;
            }
        }

        return marks;

        static void Prefetch(int[] blocks, int list)
        {
            if (list > 0)
            {
                CacheHint.Load(in blocks[list]);
            }
        }
    }

    /// <summary>For each member: the query's marks that it holds, plus its marks that the query holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountMarksHeld(CrowdItem item)
    {
        (MemberTally tally, int[] blocks) = (item.Tally, _lists.Blocks);
        foreach (ref ElementLists.Entry entry in item.Entries)
        {
            bool isMark = entry.Others != ElementLists.Closed;
            if (entry.Marked != 0)
            {
                tally.Add(ElementLists.Members(blocks, ref entry.Marked), isMark ? 2 : 1);
            }

            if (isMark && entry.Others != 0)
            {
                tally.Add(ElementLists.Members(blocks, ref entry.Others), 1);
            }
        }
    }

    /// <summary>The highest id is that of the members up to this one.</summary>
    private readonly record struct Member(int Id, int Size, int ParitiesAt, int HighestId);
}

/// <summary>A bucket whose items are members of a crowd. Racing threads may set an older state, which is as true.</summary>
internal sealed class CoveredBucket(int costAnItem)
{
    private volatile int _through;
    private int _items;

    /// <summary>Every item of the bucket below this is a member.</summary>
    public int Through => _through;

    /// <summary>About what checking those one by one would cost, in nanoseconds.</summary>
    public long Cost => (long)_items * costAnItem;

    public void Extend(int through, int items) => (_through, _items) = (through, _items + items);
}
