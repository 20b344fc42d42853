using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>
/// Groups dots that a chain joins in which each starts within a distance of the next, in both texts. Not thread-safe.
/// </summary>
internal sealed class DotLinker(TokenText held, TokenText stored)
{
    private readonly Buffer<int> _groupOf = new(), _ends = new();
    private readonly Buffer<Dot> _grouped = new();

    // By token of the held text: the latest dot that starts there, counted from 1. All zero between calls.
    private int[] _latest = [];

    /// <summary>The number of groups.</summary>
    public int Count => _ends.Count;

    /// <summary>A group's dots, in their order. Valid until the next linking.</summary>
    public Span<Dot> this[int group] => _grouped.Span[(group == 0 ? 0 : _ends.Span[group - 1]).._ends.Span[group]];

    /// <summary>By dot, the number of its group.</summary>
    public ReadOnlySpan<int> GroupOf => _groupOf.Span;

    /// <summary>Takes dots in the stored text's order, and time in proportion to their number.</summary>
    public void Link(ReadOnlySpan<Dot> dots, int distance, CancellationToken cancellation)
    {
        (int[] latest, _latest) = (_latest.Length >= held.Count ? _latest : new int[held.Count], []);
        Span<int> parents = _groupOf.Reset(dots.Length);
        Sweep(dots, distance, latest, parents, cancellation);
        foreach (Dot dot in dots)
        {
            latest[dot.Held.First] = 0;
        }

        // Kept only now, since a cancelled sweep leaves it dirty.
        _latest = latest;
        Gather(dots, parents);
    }

    private static void Join(Span<int> parents, int a, int b)
    {
        (a, b) = (Root(parents, a), Root(parents, b));
        parents[Math.Max(a, b)] = Math.Min(a, b);
    }

    private static int Root(Span<int> parents, int dot)
    {
        while (parents[dot] != dot)
        {
            dot = parents[dot] = parents[parents[dot]];
        }

        return dot;
    }

    /// <summary>
    /// Recent dots on one side of a new dot are within reach of each other, so the nearest on each side stands for them
    /// all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(ReadOnlySpan<Dot> dots, int distance, Span<int> latest, Span<int> parents, CancellationToken cancellation)
    {
        ReadOnlySpan<int> heldPlaces = held.Places, storedPlaces = stored.Places;
        for (int dot = 0, oldest = 0; dot < dots.Length; dot++)
        {
            cancellation.ThrowIfCancellationRequested();
            while (storedPlaces[dots[dot].Stored.First] - storedPlaces[dots[oldest].Stored.First] > distance)
            {
                oldest++;
            }

            // A token weighs at least 1, so no more than so many lie within the distance.
            int token = dots[dot].Held.First;
            int low = Math.Max(token - distance, 0), high = Math.Min(token + distance + 1, held.Count);
            parents[dot] = dot;
            if (latest[token] > oldest)
            {
                // That dot has been joined with all that this one reaches.
                Join(parents, dot, latest[token] - 1);
            }
            else
            {
                int before = low + latest[low..token].LastIndexOfAnyInRange(oldest + 1, int.MaxValue);
                if (before >= low && heldPlaces[token] - heldPlaces[before] <= distance)
                {
                    Join(parents, dot, latest[before] - 1);
                }

                int after = token + latest[token..high].IndexOfAnyInRange(oldest + 1, int.MaxValue);
                if (after >= token && heldPlaces[after] - heldPlaces[token] <= distance)
                {
                    Join(parents, dot, latest[after] - 1);
                }
            }

            latest[token] = dot + 1;
        }
    }

    /// <summary>Turns parents into group numbers, and sorts the dots by those.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<Dot> dots, Span<int> parents)
    {
        Span<int> sizes = _ends.Reset(dots.Length);
        sizes.Clear();
        int groups = 0;
        for (int dot = 0; dot < dots.Length; dot++)
        {
            // A parent comes earlier, so it has its number by now.
            sizes[parents[dot] = parents[dot] == dot ? groups++ : parents[parents[dot]]]++;
        }

        _ends.Truncate(groups);
        Span<int> free = _ends.Span;
        for (int group = 0, total = 0; group < groups; group++)
        {
            (free[group], total) = (total, total + sizes[group]);
        }

        Span<Dot> grouped = _grouped.Reset(dots.Length);
        for (int dot = 0; dot < dots.Length; dot++)
        {
            grouped[free[parents[dot]]++] = dots[dot];
        }
    }
}
