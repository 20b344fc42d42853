using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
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
    // An element is too common to list all its holders once they are more than so many, and more than one member in so many.
    private const int LeastCommon = 128, CommonShare = 32;

    // Bits of parity for each of a set's share of the differences: with fewer, too many near misses pass.
    private const int ParityBitsADifference = 36;

    // Rough nanoseconds for an entry of a list, or for a member when all are tried.
    private const int EntryCost = 4;

    private const int PrefetchAhead = 8;

    private readonly Lock _adding = new();
    private readonly double _share;
    private readonly MemoryLoan _memory;
    private readonly ElementLists _lists;
    private Member[] _members = [];
    private ulong[] _parities = [];

    // By member, its spare marks, rounded down.
    private byte[] _spares = [];

    // How many members recent searches could rule out only by their parities. It only steers, so threads may race.
    private int _nearMisses;

    // By id, one more than the member's number.
    private int[] _numbers = [];
    private int _count, _paritiesEnd;
    private volatile bool _isFull, _isGrowing;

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

    /// <summary>Whether some thread is between <see cref="BeginAdding"/> and <see cref="EndAdding"/>.</summary>
    public bool IsGrowing => _isGrowing;

    /// <summary>The buckets that it stands in for.</summary>
    public ConcurrentDictionary<BucketKey, CoveredBucket> Buckets { get; } = new(concurrencyLevel: 1, capacity: 16);

    /// <summary>Whether an item is among the first so many members.</summary>
    public bool Holds(int id, int members) => Volatile.Read(ref _numbers) is var numbers && id < numbers.Length && (uint)(numbers[id] - 1) < (uint)members;

    /// <summary>Keeps other threads from adding, so that they do not all read the same items.</summary>
    public void BeginAdding(CancellationToken cancellation)
    {
        while (!_adding.TryEnter(millisecondsTimeout: 20))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        _isGrowing = true;
    }

    public void EndAdding()
    {
        _isGrowing = false;
        _adding.Exit();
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
        Span<ElementLists.Entry> ranked = item.Rank(_lists, all: false);
        int size = item.Elements.Length, marks = MarkQuery(ranked, size, out long entries);
        int first = FirstWithIdFrom(all.AsSpan(0, members), wanted.From);

        // Each mark that the other set lacks is a difference, so the marks held must make up for both sets' spare ones.
        double spare = marks - (_share * size);
        if ((entries + (spare < 0 ? members : 0)) * EntryCost > mostCost * (double)members / Math.Max(members - first, 1))
        {
            return false;
        }

        MemberTally tally = item.Tally;
        tally.Clear(first, members, (int)Math.Ceiling(spare));
        CountMarksHeld(ranked, tally);
        if (spare <= 0)
        {
            tally.ReachAllWithin((int)-spare, Volatile.Read(ref _spares));
        }

        ReadOnlySpan<int> reached = tally.Reached;
        Buffer<int> plausible = item.Plausible;
        plausible.Clear();
        for (int i = 0; i < reached.Length; i++)
        {
            CacheHint.Load(in all[reached[Math.Min(i + PrefetchAhead, reached.Length - 1)]]);
            ref readonly Member member = ref all[reached[i]];
            bool isPlausible = (member.Id >= wanted.From) & (member.Id < wanted.Before)
                & (Math.Abs(size - member.Size) <= share * (size + member.Size))
                & (tally[reached[i]] >= double.MinNative(spare + member.Marks - (_share * member.Size), MemberTally.Most));
            if (isPlausible)
            {
                plausible.Add(reached[i]);
            }
        }

        int found = ids.Count;
        AddNear(item, all, parities, share, ids);
        if (first == 0 && (plausible.Count - (ids.Count - found) - _nearMisses) / 32 is not 0 and int change)
        {
            _nearMisses += change;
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
            || !_memory.TryGrow(ref _spares, _count + 1L)
            || !_memory.TryGrow(ref _numbers, id + 1L)
            || !_memory.TryGrow(ref _parities, (long)_paritiesEnd + parities.Length))
        {
            return false;
        }

        (int least, int mostHolders) = (LeastMarks(elements.Length), Math.Max(LeastCommon, _count / CommonShare));
        Span<ElementLists.Entry> ranked = item.Rank(_lists, all: _count % ElementLists.CountingStride == 0);
        ranked = ranked.Length < least ? item.Rank(_lists, all: true) : ranked;
        var marks = new MarkChoice(least, _nearMisses);
        foreach (ref ElementLists.Entry entry in ranked)
        {
            // What most of a young crowd holds is likely to turn out common, and every search would then read its marks.
            bool isRare = entry.Others != ElementLists.Closed && entry.Holders < _count / CommonShare;
            bool isMark = (marks.Count < least || isRare) && marks.TryTake(entry.Holders);
            if (!_lists.TryAdd(entry.Key, _count, isMark, mostHolders))
            {
                return false;
            }
        }

        _spares[_count] = (byte)Math.Clamp(marks.Count - (_share * elements.Length), 0, byte.MaxValue);
        parities.CopyTo(_parities.AsSpan(_paritiesEnd));
        _members[_count] = new Member(
            id, elements.Length, marks.Count, _paritiesEnd, _count == 0 ? id : Math.Max(id, _members[_count - 1].HighestId));
        _paritiesEnd += parities.Length;
        _numbers[id] = _count + 1;
        Volatile.Write(ref _count, _count + 1);
        return true;
    }

    /// <summary>
    /// Chooses a query's marks, of which there may be too few: only an element with both its lists can be one.
    /// The other elements lose their second list in the entries.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MarkQuery(Span<ElementLists.Entry> ranked, int size, out long entries)
    {
        (var marks, int[] blocks) = (new MarkChoice(LeastMarks(size), _nearMisses), _lists.Blocks);
        entries = 0;
        foreach (ref ElementLists.Entry entry in ranked)
        {
            if (entry.Others != ElementLists.Closed && marks.TryTake(entry.Holders))
            {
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

        return marks.Count;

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
    private void CountMarksHeld(Span<ElementLists.Entry> ranked, MemberTally tally)
    {
        int[] blocks = _lists.Blocks;
        foreach (ref ElementLists.Entry entry in ranked)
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

    /// <summary>Appends the ids of the plausible members whose parities are near enough to the item's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNear(CrowdItem item, Member[] all, ulong[] parities, double share, Buffer<int> ids)
    {
        ReadOnlySpan<int> plausible = item.Plausible.Span;
        ReadOnlySpan<ulong> mine = [];
        for (int i = -PrefetchAhead; i < plausible.Length; i++)
        {
            if (i + PrefetchAhead < plausible.Length)
            {
                int at = all[plausible[i + PrefetchAhead]].ParitiesAt;
                CacheHint.Load(in parities[at]);
                CacheHint.Load(in parities[Math.Min(at + 8, parities.Length - 1)]);
            }

            if (i >= 0)
            {
                ref readonly Member member = ref all[plausible[i]];
                int words = ParityWords(member.Size), most = (int)(share * (item.Elements.Length + member.Size));
                mine = mine.Length == words ? mine : item.Parities(words);
                if (CodeDistance.DifferInAtMost(most, mine, parities.AsSpan(member.ParitiesAt, words)))
                {
                    ids.Add(member.Id);
                }
            }
        }
    }

    /// <summary>The highest id is that of the members up to this one.</summary>
    private readonly record struct Member(int Id, int Size, int Marks, int ParitiesAt, int HighestId);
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
