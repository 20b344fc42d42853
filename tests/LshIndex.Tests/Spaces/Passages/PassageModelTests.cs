namespace LshIndex.Tests.Spaces.Passages;

/// <summary>Seeded random operations on a passages index, against a dictionary and the brute-force definition.</summary>
public sealed class PassageModelTests : IndexTest
{
    private readonly OrderedDictionary<string, string> _model = [];
    private readonly Dictionary<(string, string), (double Share, double Copied)?> _compared = [];
    private readonly PassageOracle _oracle = new();

    [Fact]
    public void The_index_agrees_with_the_model()
    {
        (var random, var source) = (new Random(1), new MixedTexts(1, "latin japanese", 1500));
        string[] texts = [.. Enumerable.Range(0, 30).Select(_ => source.Next())];
        var options = SmallSegments with { SegmentSize = 16 << 10 };
        var index = SimilarityIndex.Create(IndexPath, Space.Passages(), options);
        for (int step = 0; step < 500; step++)
        {
            (string key, string text) = ($"k{random.Next(40)}", texts[random.Next(texts.Length)]);
            switch (random.Next(100))
            {
                case < 20:
                    index.Upsert(key, text);
                    _model.Remove(key);
                    _model.Add(key, text);
                    break;
                case < 45:
                    Assert.Equal(_model.Remove(key), index.Delete(key));
                    break;
                case < 65:
                    string original = _model.ContainsKey(key) ? null : Matches(text, _model, leastCopied: 0.8).FirstOrDefault().Key;
                    Assert.Equal((original, original is null && _model.TryAdd(key, text)), index.AddIfUnique(key, text) is var result ? (result.DuplicateOf, result.Added) : default);
                    break;
                case < 95:
                    Assert.Equal(Matches(text, _model, leastCopied: 0), index.Query(text));
                    break;
                case < 97:
                    index.Compact();
                    break;
                default:
                    index.Dispose();
                    index = SimilarityIndex.Open<string>(IndexPath, options);
                    Assert.Equal(_model.ToArray(), index.ToArray());
                    Assert.Equal(Duplicates().Order(), index.Clusters().SelectMany(group => group.Duplicates, (group, one) => (one.Key, group.Keep, one.Score)).Order());
                    break;
            }
        }

        index.Dispose();
    }

    private Match[] Matches(string text, IEnumerable<KeyValuePair<string, string>> items, double leastCopied) =>
    [
        .. items.Select(item => (item.Key, Shares: Compare(text, item.Value))).Where(item => item.Shares?.Copied >= leastCopied)
            .Select(item => new Match(item.Key, item.Shares.Value.Share)).OrderByDescending(match => match.Score).ThenBy(match => match.Key, StringComparer.Ordinal),
    ];

    private (double Share, double Copied)? Compare(string query, string stored) =>
        _compared.TryGetValue((query, stored), out var known) ? known
        : _compared[(query, stored)] = _oracle.Compare(query, stored) is { } found ? (found.Share, found.CopiedShare) : null;

    private IEnumerable<(string Key, string Keep, double Score)> Duplicates()
    {
        Dictionary<string, string> kept = [];
        foreach ((string key, string text) in _model)
        {
            if (Matches(text, kept, leastCopied: 0.8) is [var best, ..])
            {
                yield return (key, best.Key, best.Score);
            }
            else
            {
                kept.Add(key, text);
            }
        }
    }
}
