namespace LshIndex.Benchmarks.Corpora;

/// <summary>The truth for texts of ASCII letters, spaces and punctuation under the default settings. It shares no code with the library.</summary>
internal static class ExactJaccard
{
    public const int ShingleLength = 5;

    private static readonly ThreadLocal<(HashSet<long>, HashSet<long>)> Scratch = new(() => ([], []));

    public static double Of(ReadOnlySpan<char> a, ReadOnlySpan<char> b)
    {
        (int shared, int all) = Overlap(a, b);
        return (double)shared / all;
    }

    public static int CountShingles(ReadOnlySpan<char> text) => Fill(Scratch.Value.Item1, text).Count;

    public static (int Shared, int All) Overlap(ReadOnlySpan<char> a, ReadOnlySpan<char> b)
    {
        (HashSet<long> first, HashSet<long> second) = Scratch.Value;
        int shared = Fill(second, b).Count(Fill(first, a).Contains);
        return (shared, first.Count + second.Count - shared);
    }

    private static HashSet<long> Fill(HashSet<long> shingles, ReadOnlySpan<char> text)
    {
        shingles.Clear();
        (long window, int length, bool inGap) = (0, 0, false);
        foreach (char c in text)
        {
            bool isLetter = char.IsAsciiLetter(c);
            if (isLetter)
            {
                if (inGap && length > 0)
                {
                    Push(' ');
                }

                Push(c | 0x20);
            }

            inGap = !isLetter;
        }

        return shingles;

        void Push(int letter)
        {
            window = ((window << 8) + letter) & ((1L << (8 * ShingleLength)) - 1);
            if (++length >= ShingleLength)
            {
                shingles.Add(window);
            }
        }
    }
}
