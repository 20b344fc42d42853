using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Engine;

/// <summary>One set on its way into or through a <see cref="Crowd"/>, and the scratch space for that. Reused by one thread at a time.</summary>
internal sealed class CrowdItem
{
    private readonly Buffer<ulong> _elements = new();
    private readonly Buffer<ElementLists.Entry> _entries = new();
    private readonly Buffer<int> _order = new();
    private readonly Buffer<ulong>?[] _parities = new Buffer<ulong>?[32];
    private uint _paritiesMade;

    public ReadOnlySpan<ulong> Elements => _elements.Span;

    /// <summary>By element, as <see cref="Rank"/> found them.</summary>
    public Span<ElementLists.Entry> Entries => _entries.Span;

    public MemberTally Tally { get; } = new();

    public Buffer<int> Plausible { get; } = new();

    public void Load(ISetSketcher sketcher, ReadOnlySpan<byte> content)
    {
        sketcher.ReadElements(content, _elements);
        _paritiesMade = 0;
    }

    /// <summary>Looks the elements up, and returns their indexes: the rarest first, to within a factor of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Rank(ElementLists lists)
    {
        Span<ElementLists.Entry> entries = _entries.Reset(_elements.Count);
        lists.Look(Elements, entries);
        Span<int> starts = stackalloc int[34];
        starts.Clear();
        foreach (ref ElementLists.Entry entry in entries)
        {
            starts[ClassOf(entry) + 1]++;
        }

        for (int i = 1; i < starts.Length; i++)
        {
            starts[i] += starts[i - 1];
        }

        Span<int> order = _order.Reset(entries.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            order[starts[ClassOf(entries[i])]++] = i;
        }

        return order;

        static int ClassOf(in ElementLists.Entry entry) => 32 - BitOperations.LeadingZeroCount((uint)entry.Holders);
    }

    /// <summary>
    /// A bitmap in which each element has flipped one bit. What two sets share cancels out, so their bitmaps differ in no more
    /// bits than the sets do in elements.
    /// </summary>
    /// <param name="words">A power of two.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<ulong> Parities(int words)
    {
        Buffer<ulong> made = _parities[BitOperations.Log2((uint)words)] ??= new();
        if ((_paritiesMade & words) == 0)
        {
            _paritiesMade |= (uint)words;
            Span<ulong> bits = made.Reset(words);
            bits.Clear();
            foreach (ulong element in Elements)
            {
                bits[(int)(element >> 6) & (words - 1)] ^= 1UL << (int)element;
            }
        }

        return made.Span;
    }
}
