namespace LshIndex.Tests;

/// <summary>Seeded texts of lower-case words, which folding leaves as they are, and their exact similarity.</summary>
internal static class Texts
{
    public static string Word(Random random) => new([.. Enumerable.Range(0, random.Next(3, 9)).Select(_ => (char)('a' + random.Next(26)))]);

    public static string Fresh(Random random, int words = 30) => string.Join(' ', Enumerable.Range(0, words).Select(_ => Word(random)));

    public static string Fresh(int seed, int words = 30) => Fresh(new Random(seed), words);

    public static string Mutate(string text, Random random, int changes = 1)
    {
        string[] words = text.Split(' ');
        for (int i = 0; i < changes; i++)
        {
            words[random.Next(words.Length)] = Word(random);
        }

        return string.Join(' ', words);
    }

    public static IEnumerable<KeyValuePair<string, string>> Items(int count, int first = 0) =>
        Enumerable.Range(first, count).Select(i => KeyValuePair.Create($"k{i}", Fresh(i)));

    public static double Jaccard(string a, string b) => Jaccard(Shingles(a), Shingles(b));

    public static double Jaccard<T>(HashSet<T> a, HashSet<T> b)
    {
        int shared = a.Count(b.Contains);
        return shared / (double)(a.Count + b.Count - shared);
    }

    public static HashSet<string> Shingles(string text) => text.Length <= 5 ? [text] : [.. Enumerable.Range(0, text.Length - 4).Select(i => text.Substring(i, 5))];
}
