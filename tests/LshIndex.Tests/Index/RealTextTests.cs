using System.Globalization;
using System.Text.Json;
using Xunit.Abstractions;

namespace LshIndex.Tests.Index;

/// <summary>Real corpora against their brute-force pairs.</summary>
public sealed class RealTextTests(ITestOutputHelper output) : IndexTest
{
    public static TheoryData<string, double, bool> Cases()
    {
        var cases = new TheoryData<string, double, bool>();
        foreach (string corpus in new[] { "reuters", "licenses", "captions-ja" })
        {
            foreach (double threshold in new[] { 0.5, 0.7, 0.8, 0.9 })
            {
                cases.Add(corpus, threshold, false);
                cases.Add(corpus, threshold, true);
            }
        }

        return cases;
    }

    [SkippableTheory]
    [MemberData(nameof(Cases))]
    public void A_reopened_index_finds_the_true_pairs_with_their_exact_scores(string corpus, double threshold, bool severalSegments)
    {
        string path = Repository.RealData(corpus + ".jsonl");
        var truth = File.ReadLines(Repository.RealData(corpus + ".truth.tsv")).Select(line => line.Split('\t'))
            .Select(row => (Keys: string.CompareOrdinal(row[0], row[1]) < 0 ? (row[0], row[1]) : (row[1], row[0]), Score: double.Parse(row[2], CultureInfo.InvariantCulture)))
            .Where(pair => pair.Score >= threshold).ToDictionary(pair => pair.Keys, pair => pair.Score);
        var options = severalSegments ? SmallSegments with { SegmentSize = new FileInfo(path).Length / 6 } : Relaxed;

        // The true pairs were worked out under revision 1, which folds some of the licences' German and Chinese differently.
        using (var writer = SimilarityIndex.Create(IndexPath, Space.Text(threshold, options: new() { Revision = 1 }), options))
        {
            writer.UpsertMany(File.ReadLines(path).Select(line => JsonSerializer.Deserialize<Dictionary<string, string>>(line)).Select(row => KeyValuePair.Create(row["id"], row["text"])));
        }

        using var index = SimilarityIndex.OpenRead<string>(IndexPath);
        var found = index.Pairs().ToDictionary(pair => (pair.A, pair.B), pair => pair.Score);

        output.WriteLine($"{corpus} at {threshold}: {found.Count} of {truth.Count} in {index.GetStatistics().Segments} segments");
        Assert.All(found, pair => Assert.Equal(truth[pair.Key], pair.Value, 5.1e-7));
        Assert.InRange(found.Count, 0.99 * truth.Count, truth.Count);
        Assert.True(!severalSegments || index.GetStatistics().Segments >= 4);
    }
}
