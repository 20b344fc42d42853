using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>One of the two texts of a comparison, and what a group of dots shares in it. Not thread-safe.</summary>
internal sealed class Side(TokenText text, bool isHeld)
{
    // By token; valid only where the last marking looked.
    private readonly Buffer<bool> _isShared = new();
    private readonly Buffer<int> _cuts = new();
    private Stretch _extent, _fullRuns;

    public bool HasFullRun => _fullRuns.End > 0;

    public int SharedWeight => SharedIn(_extent.First, _extent.End);

    /// <summary>Looks at a group, in time that its number of dots bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mark(ReadOnlySpan<Dot> dots)
    {
        (_extent, _fullRuns) = (new(int.MaxValue, 0), new(int.MaxValue, 0));
        foreach (ref readonly Dot dot in dots)
        {
            _extent = Around(_extent, Of(dot));
            _fullRuns = dot.Kind == SeedKind.FullRun ? Around(_fullRuns, Of(dot)) : _fullRuns;
        }

        Span<bool> isShared = _isShared.Reset(text.Count);
        isShared[_extent.First.._extent.End].Clear();
        foreach (ref readonly Dot dot in dots)
        {
            (int first, int end) = Of(dot);
            isShared[first] = isShared[end - 1] = true;
            if (dot.Kind != SeedKind.Couple)
            {
                isShared[first..end].Fill(true);
            }
        }
    }

    /// <summary>Prepares <see cref="IsInFullRun"/> for these dots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MarkFullRuns(ReadOnlySpan<Dot> dots)
    {
        Span<bool> isShared = _isShared.Reset(text.Count);
        foreach (ref readonly Dot dot in dots)
        {
            isShared[Of(dot).First] = isShared[Of(dot).End - 1] = false;
        }

        foreach (ref readonly Dot dot in dots)
        {
            if (dot.Kind == SeedKind.FullRun)
            {
                isShared[Of(dot).First..Of(dot).End].Fill(true);
            }
        }
    }

    public bool IsInFullRun(in Dot dot) => _isShared.Span[Of(dot).First] && _isShared.Span[Of(dot).End - 1];

    /// <summary>The weight that lies both in stretches, which do not overlap, and in a run of some dot.</summary>
    public int CopiedWeight(List<Stretch> stretches, ReadOnlySpan<Dot> dots)
    {
        Span<bool> isShared = _isShared.Reset(text.Count);
        foreach ((int first, int end) in stretches)
        {
            isShared[first..end].Clear();
        }

        foreach (ref readonly Dot dot in dots)
        {
            if (dot.Kind != SeedKind.Couple)
            {
                isShared[Of(dot).First..Of(dot).End].Fill(true);
            }
        }

        return stretches.Sum(stretch => SharedIn(stretch.First, stretch.End));
    }

    /// <summary>From the first shared token to the last, less what little is shared before or after the full runs.</summary>
    public Stretch Bounds() => !HasFullRun ? _extent : new(
        SharedIn(_extent.First, _fullRuns.First) < PassageRules.Solid ? _fullRuns.First : _extent.First,
        SharedIn(_fullRuns.End, _extent.End) < PassageRules.Solid ? _fullRuns.End : _extent.End);

    /// <summary>Finds the long gaps that have a copied stretch on both sides, and says whether there are any.</summary>
    public bool FindCuts()
    {
        _cuts.Clear();
        ReadOnlySpan<bool> isShared = _isShared.Span[.._extent.End];
        for (int first = _extent.First, solidEnd = -1; first < isShared.Length;)
        {
            int end = Next(isShared, first, false);
            bool isSolid = text.WeightOf(first, end) >= PassageRules.Solid;
            if (isSolid && solidEnd >= 0 && text.WeightOf(solidEnd, first) > PassageRules.Near)
            {
                _cuts.Add(solidEnd);
            }

            (solidEnd, first) = (isSolid ? end : -1, Next(isShared, end, true));
        }

        return _cuts.Count > 0;
    }

    /// <summary>No dot starts at a cut, since its token is not shared.</summary>
    public int CutsBefore(in Dot dot) => ~_cuts.Span.BinarySearch(Of(dot).First);

    private static Stretch Around(Stretch a, Stretch b) => new(Math.Min(a.First, b.First), Math.Max(a.End, b.End));

    private static int Next(ReadOnlySpan<bool> values, int from, bool wanted) =>
        values[from..].IndexOf(wanted) is >= 0 and int skipped ? from + skipped : values.Length;

    private Stretch Of(in Dot dot) => isHeld ? dot.Held : dot.Stored;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SharedIn(int first, int end)
    {
        ReadOnlySpan<bool> isShared = _isShared.Span;
        ReadOnlySpan<int> places = text.Places;
        int weight = 0;
        for (int token = first; token < end; token++)
        {
            weight += isShared[token] ? places[token + 1] - places[token] : 0;
        }

        return weight;
    }
}
