using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;

namespace LshIndex.Tests.Spaces.Distances;

/// <summary>Real indexes, reopened, against brute force.</summary>
public sealed class DistanceIndexTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("cosine", 0.92)]
    [InlineData("euclidean", 200)]
    [InlineData("manhattan", 1600)]
    public void Sift_pairs_are_found_with_the_promised_recall_and_no_false_match(string name, double threshold)
    {
        // Each row is its length and then 128 values. The truth numbers the rows from 1.
        float[][] vectors = [.. MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(Repository.RealData("sift5k.fvecs"))).ToArray().Chunk(129).Select(row => row[1..])];
        Dictionary<(int, int), double> truth = File.ReadLines(Repository.RealData($"sift5k.{name}.truth.tsv"))
            .Select(line => line.Split('\t'))
            .ToDictionary(row => (Number(row[0]) - 1, Number(row[1]) - 1), row => double.Parse(row[2], CultureInfo.InvariantCulture));
        for (int seed = 0; seed < 2; seed++)
        {
            using SimilarityIndex<float[]> index = Build(TestVectors.SpaceOf(name, 128, threshold, new() { Seed = seed }), vectors);
            Dictionary<(int, int), double> found = PairsOf(index);
            Assert.All(found, pair => Assert.Equal(truth[pair.Key], pair.Value, 1e-6));
            Assert.InRange((double)found.Count / truth.Count, 0.99, 1);
        }
    }

    [Theory]
    [InlineData("cosine", 0.95, 0.3)]
    [InlineData("euclidean", 1, 4)]
    [InlineData("manhattan", 1, 12)]
    public void Scans_past_the_threshold_equal_brute_force(string name, double threshold, double looser)
    {
        var random = new Random(1);
        float[][] vectors = [.. Enumerable.Range(0, 1000).Select(_ => TestVectors.Gaussian(random, 12))];
        Space<float[]> space = TestVectors.SpaceOf(name, 12, threshold);
        using SimilarityIndex<float[]> index = Build(space, vectors);
        for (int i = 0; i < 20; i++)
        {
            float[] query = TestVectors.Gaussian(random, 12);
            (double Score, int Row)[] ranked = [.. vectors.Select((vector, row) => (Score: TestVectors.Score(name, query, vector), row)).OrderBy(hit => space.IsDistance ? hit.Score : -hit.Score)];
            Assert.Equal(ranked[..5].Select(hit => hit.Row), index.Nearest(query, 5).Select(match => Number(match.Key)));
            Assert.Equal(
                ranked.Where(hit => space.Scheme.Meets(hit.Score, looser)).Select(hit => hit.Row),
                index.Query(query, new() { Threshold = looser }).Select(match => Number(match.Key)));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void Pairs_of_64_bit_codes_equal_brute_force(int threshold)
    {
        var random = new Random(threshold);
        List<byte[]> codes = [];
        while (codes.Count < 3000)
        {
            codes.Add(codes.Count < 500 ? HammingSpaceTests.Flip(new byte[8], 64, 32, random) : HammingSpaceTests.Flip(codes[random.Next(codes.Count)], 64, random.Next(9), random));
        }

        ulong[] words = [.. codes.Select(code => BitConverter.ToUInt64(code))];
        Dictionary<(int, int), double> truth = [];
        for (int b = 0; b < words.Length; b++)
        {
            for (int a = 0; a < b; a++)
            {
                if (BitOperations.PopCount(words[a] ^ words[b]) is int distance && distance <= threshold)
                {
                    truth[(a, b)] = distance;
                }
            }
        }

        using SimilarityIndex<byte[]> index = Build(Space.Hamming(64, threshold), codes);
        Assert.NotEmpty(truth);
        Assert.Equal(truth, PairsOf(index));
    }

    [SkippableTheory]
    [InlineData(1, 1)]
    [InlineData(2, 4)]
    public void Misspellings_find_exactly_the_words_within_the_threshold(int threshold, int oneIn)
    {
        string[] words = [.. File.ReadLines(Repository.RealData("words.txt")).Order(StringComparer.Ordinal)];
        string[] misspellings = [.. File.ReadLines(Repository.RealData("misspellings.tsv")).Where((_, i) => i % oneIn == 0).Select(line => line.Split('\t')[0])];
        int[] sharedPrefixes = [.. words.Select((word, i) => i == 0 ? 0 : word.AsSpan().CommonPrefixLength(words[i - 1]))];
        using SimilarityIndex<string> index = Build(Space.Edit(threshold), words);
        int matches = 0;
        foreach (string misspelling in misspellings)
        {
            List<(int, double)> truth = WordsWithin(threshold, misspelling, words, sharedPrefixes);
            Assert.Equal(truth, index.Query(misspelling).Select(match => (Number(match.Key), match.Score)).Order());
            matches += truth.Count;
        }

        Assert.InRange(matches, misspellings.Length / 2, int.MaxValue);
    }

    [Fact]
    public void The_empty_string_is_an_ordinary_item()
    {
        using SimilarityIndex<string> index = Build(Space.Edit(1), ["", "a", "ab"]);
        Assert.Equal([new Match("0", 0), new Match("1", 1)], index.Query(""));
        Assert.Equal([new Match("2", 38), new Match("1", 39), new Match("0", 40)], index.Nearest("ab" + new string('x', 38), 3));
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static Dictionary<(int, int), double> PairsOf(SimilarityIndex index) =>
        index.Pairs().ToDictionary(pair => (Math.Min(Number(pair.A), Number(pair.B)), Math.Max(Number(pair.A), Number(pair.B))), pair => pair.Score);

    // The plain table against every word. Sorted words share the rows of their common prefix, and are passed over once such a row is out of reach.
    private static List<(int, double)> WordsWithin(int threshold, string query, string[] words, int[] sharedPrefixes)
    {
        int[][] table = [.. Enumerable.Range(0, 40).Select(row => Enumerable.Range(row, query.Length + 1).ToArray())];
        List<(int, double)> within = [];
        for (int word = 0; word < words.Length; word++)
        {
            int row = sharedPrefixes[word], least = 0;
            for (; row < words[word].Length && least <= threshold; row++)
            {
                (int[] above, int[] next, char letter) = (table[row], table[row + 1], words[word][row]);
                least = next[0];
                for (int j = 1; j < next.Length; j++)
                {
                    least = Math.Min(least, next[j] = Math.Min(Math.Min(above[j], next[j - 1]) + 1, above[j - 1] + (letter == query[j - 1] ? 0 : 1)));
                }
            }

            if (least > threshold)
            {
                int skipped = sharedPrefixes.AsSpan(word + 1).IndexOfAnyInRange(0, row - 1);
                word = skipped < 0 ? words.Length : word + skipped;
            }
            else if (table[row][^1] <= threshold)
            {
                within.Add((word, table[row][^1]));
            }
        }

        return within;
    }

    private SimilarityIndex<T> Build<T>(Space<T> space, IEnumerable<T> items)
    {
        string path = _folder[space.Settings["seed"]];
        using (SimilarityIndex<T> index = SimilarityIndex.Create(path, space, new() { SegmentSize = 2 << 20 }))
        {
            index.UpsertMany(items.Select((item, row) => KeyValuePair.Create(row.ToString(CultureInfo.InvariantCulture), item)));
        }

        return SimilarityIndex.OpenRead<T>(path);
    }
}
