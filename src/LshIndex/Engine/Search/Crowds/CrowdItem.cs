using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Engine;

/// <summary>One set on its way into or through a <see cref="Crowd"/>, and the scratch space for that. Reused by one thread at a time.</summary>
internal sealed class CrowdItem
{
    // Bounds the scratch space that a pooled searcher keeps.
    private const int LargestContent = 256 << 10;

    private readonly Buffer<ulong> _elements = new();
    private readonly Buffer<ElementLists.Entry> _entries = new(), _ranked = new();
    private readonly Buffer<ulong>?[] _parities = new Buffer<ulong>?[32];
    private uint _paritiesMade;

    public ReadOnlySpan<ulong> Elements => _elements.Span;

    public MemberTally Tally { get; } = new();

    public Buffer<int> Plausible { get; } = new();

    /// <summary>False for an item that is too large, or is no set.</summary>
    public bool TryLoad(ISetSketcher sketcher, ReadOnlySpan<byte> content)
    {
        _paritiesMade = 0;
        return content.Length <= LargestContent && sketcher.TryReadElements(content, _elements);
    }

    /// <summary>What <see cref="ElementLists.Look"/> finds: the rarest first, to within a factor of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<ElementLists.Entry> Rank(ElementLists lists, bool all)
    {
        Span<ElementLists.Entry> entries = _entries.Reset(_elements.Count);
        entries = entries[..lists.Look(Elements, all, entries)];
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

        Span<ElementLists.Entry> ranked = _ranked.Reset(entries.Length);
        foreach (ref ElementLists.Entry entry in entries)
        {
            ranked[starts[ClassOf(entry)]++] = entry;
        }

        return ranked;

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
