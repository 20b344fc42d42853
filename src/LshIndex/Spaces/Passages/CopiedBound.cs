using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>A sure upper bound on how much of one text is copied from another, for a small part of the cost of aligning them.</summary>
internal static class CopiedBound
{
    private const int BitsLog = 15;

    /// <summary>
    /// The share of the held text's weight that may lie in shared runs. Every token of a run has a neighbour in it, so the
    /// stored text holds that pair too. Only the run that two texts open with can be a single token.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Of(TokenText held, TokenText stored)
    {
        Span<ulong> pairs = stackalloc ulong[(1 << BitsLog) / 64];
        pairs.Clear();
        ReadOnlySpan<Token> tokens = stored.Tokens;
        for (int i = 1; i < tokens.Length; i++)
        {
            int bit = BitOf(tokens[i - 1].Hash, tokens[i].Hash);
            pairs[bit >> 6] |= 1UL << bit;
        }

        tokens = held.Tokens;
        ReadOnlySpan<int> places = held.Places;
        (int weight, int withLast) = (0, 1);
        for (int i = 0; i < tokens.Length; i++)
        {
            int withNext = i + 1 < tokens.Length && BitOf(tokens[i].Hash, tokens[i + 1].Hash) is var bit
                ? (int)(pairs[bit >> 6] >> bit) & 1
                : 0;
            weight += (withLast | withNext) * (places[i + 1] - places[i]);
            withLast = withNext;
        }

        return (double)weight / held.Weight;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BitOf(ulong first, ulong second) => (int)((((first * Mixer.Golden) + second) * Mixer.Golden) >> (64 - BitsLog));
}
