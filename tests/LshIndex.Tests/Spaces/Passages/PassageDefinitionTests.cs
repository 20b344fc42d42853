namespace LshIndex.Tests.Spaces.Passages;

/// <summary>The index against the definition, worked out by brute force.</summary>
public sealed class PassageDefinitionTests : IndexTest
{
    [Theory]
    [InlineData(1, "latin", 2000, 20)]
    [InlineData(2, "latin", 40, 20)]
    [InlineData(3, "latin", 3, 20)]
    [InlineData(4, "cyrillic arabic", 500, 8)]
    [InlineData(5, "japanese", 800, 20)]
    [InlineData(6, "thai", 300, 20)]
    [InlineData(7, "latin japanese", 600, 20)]
    [InlineData(8, "latin cyrillic japanese thai arabic", 200, 5)]
    [InlineData(9, "latin japanese", 600, 31)]
    public void Queries_and_pairs_give_exactly_the_passages_of_the_definition(int seed, string scripts, int vocabulary, int minWords)
    {
        (var source, var oracle) = (new MixedTexts(seed, scripts, vocabulary), new PassageOracle(minWords));
        Dictionary<string, string> texts = Enumerable.Range(10, 24).ToDictionary(number => $"k{number}", _ => source.Next());
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(minWords: minWords), SmallSegments with { SegmentSize = 4 << 10 });
        Fill(index, texts.Reverse());
        var truth = (from a in texts from b in texts select (A: a.Key, B: b.Key, Shared: oracle.Compare(a.Value, b.Value)))
            .Where(pair => pair.Shared is not null).ToArray();

        var found = texts.SelectMany(text => index.Query(text.Value), (text, match) => (A: text.Key, B: match.Key, match.Score, match.Overlap)).ToArray();

        Assert.InRange(truth.Length, texts.Count + 20, (texts.Count * texts.Count) - 20);
        Assert.Equal(
            truth.Select(pair => Describe(pair.A, pair.B, pair.Shared.Value.Share, pair.Shared.Value)).Order(),
            found.Select(match => Describe(match.A, match.B, match.Score, Parts(match.Overlap))).Order());
        Assert.Equal(
            truth.Where(pair => string.CompareOrdinal(pair.A, pair.B) < 0)
                .Select(pair => Describe(pair.A, pair.B, Math.Max(pair.Shared.Value.Share, pair.Shared.Value.StoredShare), pair.Shared.Value)).Order(),
            index.Pairs().Select(pair => Describe(pair.A, pair.B, pair.Score, Parts(pair.Overlap))).Order());

        // The guarantee, which the definition has to keep.
        Assert.All(texts, a => Assert.All(texts, b => Assert.All(oracle.SharedRuns(a.Value, b.Value), run =>
        {
            IReadOnlyList<Passage> passages = found.Single(match => (match.A, match.B) == (a.Key, b.Key)).Overlap.Passages;
            Assert.All([run.Start, run.End - 1], offset => Assert.Contains(passages, one => one.Start <= offset && offset < one.Start + one.Length));
        })));
        Assert.All(found.Where(match => match.A == match.B), match => Assert.Equal(1, match.Score));
    }

    private static (double, double, double, Passage[]) Parts(Overlap overlap) =>
        (overlap.Share, overlap.StoredShare, overlap.CopiedShare, [.. overlap.Passages]);

    private static string Describe(string a, string b, double score, (double Share, double StoredShare, double Copied, Passage[] Passages) shared) =>
        $"{a} {b} {score} {shared.Share} {shared.StoredShare} {shared.Copied} "
        + string.Join(' ', shared.Passages.Select(one => $"{one.Start}+{one.Length}={one.StoredStart}+{one.StoredLength}"));
}
