using LshIndex.Hashing;
using LshIndex.Spaces;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Index;

/// <summary>Seeded random operations against a dictionary and a naive LSH. The bands are weak on purpose, so that both must miss the same pairs.</summary>
public sealed class ModelTests : IndexTest
{
    private static readonly Space<string> WeakBands = Space.Text(0.6, options: new() { Bands = 4, Rows = 4 });

    private readonly OrderedDictionary<string, string> _model = [];
    private readonly Dictionary<string, (byte[] Signature, HashSet<BucketKey> Keys, HashSet<string> Shingles)> _sketches = [];
    private readonly Sketcher<string> _sketcher = ((Scheme<string>)WeakBands.Scheme).CreateSketcher();

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(3, true)]
    public void The_index_agrees_with_the_model(int seed, bool autoCompact)
    {
        var random = new Random(seed);
        var time = new FakeTimeProvider();
        var options = SmallSegments with { SegmentSize = 8 << 10, AutoCompact = autoCompact, TimeProvider = time };
        var index = SimilarityIndex.Create(IndexPath, WeakBands, options);
        using var reader = SimilarityIndex.OpenRead<string>(IndexPath);
        for (int step = 0; step < 3500; step++)
        {
            (string key, string text) = NextItem(random);
            switch (random.Next(200))
            {
                case < 70:
                    index.Upsert(key, text);
                    Put(key, text);
                    break;
                case < 105:
                    Assert.Equal(_model.Remove(key), index.Delete(key));
                    break;
                case < 120:
                    index.Write(NextBatch(random));
                    break;
                case < 135:
                    Assert.Equal(Offer(key, text), Outcome(index.AddIfUnique(key, text)));
                    break;
                case < 138:
                    var offers = Enumerable.Range(0, random.Next(600)).Select(_ => NextItem(random)).ToArray();
                    List<(bool, string)> outcomes = [];
                    index.AddManyIfUnique(offers, result => outcomes.Add(Outcome(result)));
                    Assert.Equal(offers.Select(offer => Offer(offer.Key, offer.Value)).ToArray(), outcomes);
                    break;
                case < 185:
                    Assert.Equal(Matches(text, _model), index.Query(text));
                    Assert.Equal(_model.GetValueOrDefault(key), index.TryGet(key, out string stored) ? stored : null);
                    break;
                case < 194:
                    time.Advance(TimeSpan.FromSeconds(5));
                    break;
                case < 196:
                    reader.Refresh();
                    AssertAgrees(reader);
                    break;
                case < 197:
                    index.Compact();
                    break;
                default:
                    index.Dispose();
                    index = SimilarityIndex.Open<string>(IndexPath, options);
                    AssertAgrees(index);
                    break;
            }

            Assert.Equal(_model.Count, index.Count);
        }

        using (index)
        {
            AssertAgrees(index);
            Assert.Null(index.GetStatistics().CompactionFailure);
        }
    }

    private static (bool, string) Outcome(AddResult result) => (result.Added, result.DuplicateOf);

    /// <summary>Few keys and few families of texts, one of them large enough to crowd its buckets.</summary>
    private static KeyValuePair<string, string> NextItem(Random random) =>
        new($"k{random.Next(250)}", random.Next(40) == 0 ? "" : Texts.Mutate(Texts.Fresh(Math.Max(random.Next(-12, 12), 0), words: 12), random, random.Next(4)));

    private WriteBatch<string> NextBatch(Random random)
    {
        var batch = new WriteBatch<string>();
        for (int left = random.Next(12); left > 0; left--)
        {
            (string key, string text) = NextItem(random);
            if (random.Next(3) == 0)
            {
                batch.Delete(key);
                _model.Remove(key);
            }
            else
            {
                batch.Upsert(key, text);
                Put(key, text);
            }
        }

        return batch;
    }

    private void Put(string key, string text)
    {
        _model.Remove(key);
        _model.Add(key, text);
    }

    private (bool, string) Offer(string key, string text)
    {
        if (_model.ContainsKey(key))
        {
            return (false, null);
        }

        string best = Matches(text, _model).FirstOrDefault().Key;
        if (best is null)
        {
            Put(key, text);
        }

        return (best is null, best);
    }

    private (byte[] Signature, HashSet<BucketKey> Keys, HashSet<string> Shingles) SketchOf(string text)
    {
        if (!_sketches.TryGetValue(text, out var sketch))
        {
            var keys = new Buffer<BucketKey>();
            _sketcher.Sketch(text);
            if (text != "")
            {
                _sketcher.AddBucketKeys(keys);
            }

            _sketches[text] = sketch = (_sketcher.Signature.ToArray(), [.. keys.Span], Texts.Shingles(text));
        }

        return sketch;
    }

    private Match[] Matches(string text, IEnumerable<KeyValuePair<string, string>> items)
    {
        var query = SketchOf(text);
        var candidates = items.Select(item => (item.Key, Sketch: SketchOf(item.Value))).Where(item => item.Sketch.Keys.Overlaps(query.Keys)).ToArray();
        _sketcher.Sketch(text);
        _sketcher.Aim(0.6, scanning: false);
        return
        [
            .. candidates.Where(item => _sketcher.MayMatch(item.Sketch.Signature))
                .Select(item => new Match(item.Key, Texts.Jaccard(query.Shingles, item.Sketch.Shingles)))
                .Where(match => match.Score >= 0.6).OrderByDescending(match => match.Score).ThenBy(match => match.Key, StringComparer.Ordinal),
        ];
    }

    private void AssertAgrees(SimilarityIndex<string> index)
    {
        Assert.Equal(_model.ToArray(), index.ToArray());
        var earlier = _model.Select((item, i) => (item.Key, Matches: Matches(item.Value, _model.Take(i)))).ToArray();
        Assert.Equal(
            earlier.SelectMany(item => item.Matches, (item, match) => string.CompareOrdinal(item.Key, match.Key) < 0 ? new Pair(item.Key, match.Key, match.Score) : new(match.Key, item.Key, match.Score)),
            index.Pairs());

        OrderedDictionary<string, string> greedy = [], connected = [];
        foreach ((string key, Match[] matches) in earlier)
        {
            greedy[key] = matches.FirstOrDefault(match => greedy[match.Key] == match.Key).Key ?? key;
            connected[key] = key;
            string[] joined = [.. matches.Select(match => connected[match.Key]).Append(key).OrderBy(connected.IndexOf)];
            connected.Where(item => joined.Contains(item.Value)).ToList().ForEach(item => connected[item.Key] = joined[0]);
        }

        Assert.Equal(Rows(greedy), Rows(index.Clusters()));
        Assert.Equal(Rows(connected), Rows(index.Clusters(ClusterKind.Connected)));
    }

    private static IEnumerable<(string, Match)> Rows(IEnumerable<Cluster> clusters) => clusters.SelectMany(cluster => cluster.Duplicates, (cluster, duplicate) => (cluster.Keep, duplicate));

    private IEnumerable<(string, Match)> Rows(OrderedDictionary<string, string> keepers) =>
        keepers.Where(item => item.Key != item.Value).OrderBy(item => keepers.IndexOf(item.Value))
            .Select(item => (item.Value, new Match(item.Key, Texts.Jaccard(_model[item.Key], _model[item.Value]))));
}
