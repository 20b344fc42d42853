using System.Numerics;
using System.Runtime.CompilerServices;

namespace LshIndex.Spaces.MinHash;

/// <summary>
/// A sure upper bound on the Jaccard similarity of two sets, at a third of the cost of the exact value. Each set marks a bit
/// for each element, and a bit that only one of them has marked stands for at least one element that the other lacks. Not thread-safe.
/// </summary>
internal sealed class JaccardBound
{
    private const int BitsLog = 15;

    private readonly ulong[] _held = new ulong[(1 << BitsLog) / 64], _other = new ulong[(1 << BitsLog) / 64];

    /// <summary>A smaller set is as quick to compare exactly, and a larger one marks too many bits twice.</summary>
    public static bool Suits(int elements) => elements is >= 128 and <= 1 << (BitsLog - 2);

    public void Hold(ElementReader elements) => Mark(elements, _held);

    /// <param name="elements">An open reader of the other set.</param>
    /// <param name="heldCount">The exact size of the held set.</param>
    public double Compare(ElementReader elements, int heldCount)
    {
        Mark(elements, _other);
        (ulong[] held, ulong[] other, int lacking, int extra) = (_held, _other, 0, 0);
        for (int i = 0; i < held.Length; i++)
        {
            lacking += BitOperations.PopCount(held[i] & ~other[i]);
            extra += BitOperations.PopCount(other[i] & ~held[i]);
        }

        return (heldCount - lacking) / (double)(heldCount + extra);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Mark(ElementReader elements, ulong[] bits)
    {
        Array.Clear(bits);
        for (ReadOnlySpan<ulong> block; !(block = elements.Read()).IsEmpty;)
        {
            foreach (ulong hash in block)
            {
                bits[hash >> (64 - BitsLog + 6)] |= 1UL << (int)hash;
            }
        }
    }
}
