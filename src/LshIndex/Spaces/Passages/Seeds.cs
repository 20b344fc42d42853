using System.Runtime.CompilerServices;

namespace LshIndex.Spaces.Passages;

internal enum SeedKind : byte
{
    /// <summary>A run of the guaranteed length.</summary>
    FullRun,
    ShortRun,

    /// <summary>
    /// Two long words near each other, known by their stems in either order. The tokens between are no part of it.
    /// </summary>
    Couple,
}

/// <summary>The tokens in [First, End).</summary>
internal readonly record struct Stretch(int First, int End)
{
    /// <summary>The same tokens, in stretches that do not overlap.</summary>
    public static List<Stretch> Union(IEnumerable<Stretch> stretches)
    {
        List<Stretch> union = [];
        int reach = 0;
        foreach ((int first, int end) in stretches.OrderBy(stretch => stretch.First))
        {
            union.Add(new(Math.Max(first, reach), reach = Math.Max(end, reach)));
        }

        return union;
    }
}

/// <summary>A piece of a text that is looked for in the other one.</summary>
internal readonly record struct Seed(ulong Hash, Stretch Tokens, SeedKind Kind);

/// <summary>Takes the seeds of a text as they are found, so that they need no list.</summary>
internal interface ISeedSink
{
    void Take(Seed seed);
}

internal static class Seeds
{
    /// <summary>Hands over every seed of a text, in order of their first tokens.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Find<TSink>(TokenText text, int fullRun, TSink sink, CancellationToken cancellation)
        where TSink : struct, ISeedSink
    {
        ReadOnlySpan<Token> tokens = text.Tokens;
        ReadOnlySpan<int> laterWords = text.LongWords, places = text.Places;
        for (int first = 0, fullEnd = 0, shortEnd = 0; first < tokens.Length; first++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (text.TryReach(first, fullRun, ref fullEnd))
            {
                sink.Take(new Seed(text.HashOf(first, fullEnd), new(first, fullEnd), SeedKind.FullRun));
            }

            if (text.TryReach(first, PassageRules.ShortRun, ref shortEnd))
            {
                sink.Take(new Seed(text.HashOf(first, shortEnd), new(first, shortEnd), SeedKind.ShortRun));
            }

            if (tokens[first].Stem is not 0 and ulong stem)
            {
                laterWords = laterWords[1..];
                foreach (int second in laterWords[..Math.Min(PassageRules.CoupleReach, laterWords.Length)])
                {
                    if (tokens[second].Stem != stem && places[second] - places[first] <= PassageRules.Near)
                    {
                        sink.Take(new Seed(stem + tokens[second].Stem, new(first, second + 1), SeedKind.Couple));
                    }
                }
            }
        }
    }
}
