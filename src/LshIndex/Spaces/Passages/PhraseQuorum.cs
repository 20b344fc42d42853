using System.Buffers.Binary;

namespace LshIndex.Spaces.Passages;

/// <summary>Texts that share no full run are compared only if each has a few of the other's phrases close together.</summary>
internal sealed class PhraseQuorum(int crowdLimit) : Quorum(crowdLimit)
{
    // Phrases that are neighbours may come from one stock expression.
    private const int LeastApart = 2, MostApart = 40;

    public override int DecisiveBands => PassageKeys.RunBands;

    /// <param name="phrases">The numbers of a text's phrases that the other has too, rising.</param>
    /// <param name="otherWeight">A longer text has more of them by chance, and costs more to compare.</param>
    public static bool IsMet(ReadOnlySpan<int> phrases, int otherWeight)
    {
        int needed = (otherWeight / PassageRules.Word) switch { < 4_000 => 2, < 32_000 => 3, < 256_000 => 4, _ => 5 };
        for (int first = 0, last = 0; last < phrases.Length; last++)
        {
            while (phrases[last] - phrases[first] > MostApart)
            {
                first++;
            }

            if (last - first + 1 >= needed && phrases[last] - phrases[first] >= LeastApart)
            {
                return true;
            }
        }

        return false;
    }

    public override bool IsMet(ReadOnlySpan<int> probes, ReadOnlySpan<byte> signature) =>
        IsMet(probes, BinaryPrimitives.ReadInt32LittleEndian(signature));
}
