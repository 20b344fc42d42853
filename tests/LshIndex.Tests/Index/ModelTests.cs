using LshIndex.Engine;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;
using LshIndex.Tests.Faults;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Index;

/// <summary>Seeded random operations against a dictionary and a naive LSH. The bands are weak on purpose, so that both must miss the same pairs.</summary>
public sealed class ModelTests : IndexTest
{
    private static readonly Space<string> WeakBands = Space.Text(0.6, options: new() { Bands = 4, Rows = 4 });

    private readonly OrderedDictionary<string, string> _model = [];
    private readonly Dictionary<string, DateTimeOffset> _written = [];
    private readonly FakeTimeProvider _time = new();
    private readonly Dictionary<string, Sketch> _sketches = [];
    private readonly Dictionary<string, int> _shingleNumbers = [];
    private readonly Sketcher<string> _sketcher = ((Scheme<string>)WeakBands.Scheme).CreateSketcher();
    private Space<string> _space = WeakBands;

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(3, true)]
    [InlineData(4, false, true)]
    [InlineData(5, true, true)]
    [InlineData(6, true, false, true)]
    public void The_index_agrees_with_the_model(int seed, bool autoCompact, bool withScopesAndAges = false, bool underWindowsRules = false)
    {
        var random = new Random(seed);
        _space = withScopesAndAges ? (Space<string>)Space.FromSettings([.. WeakBands.Settings, new("scope-separator", "/"), new("max-age", "50s")]) : WeakBands;
        var options = SmallSegments with { SegmentSize = 8 << 10, AutoCompact = autoCompact, TimeProvider = _time };
        IndexFolder folder = underWindowsRules ? Lifetime.FolderOn(new SimulatedDisk(DiskRules.Windows)) : new(DiskFileSystem.Instance, IndexPath);
        var index = Typed(OpenIndex.Create(folder, _space.Scheme, options));
        using var reader = Typed(OpenIndex.Open(folder, options, writable: false));
        for (int step = 0; step < 3500; step++)
        {
            (string key, string text) = NextItem(random);
            switch (random.Next(200))
            {
                case < 1 when withScopesAndAges:
                    Assert.Equal(Remove(other => InOneScope(key, other)), index.DeleteScope(_space.ScopeOf(key)));
                    break;
                case < 15:
                    Assert.Equal(Offer(key, text, replaces: true), Outcome(index.UpsertIfUnique(key, text)));
                    break;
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
                    Assert.Equal(Offer(key, text, replaces: false), Outcome(index.AddIfUnique(key, text)));
                    break;
                case < 138:
                    var offers = Enumerable.Range(0, random.Next(600)).Select(_ => NextItem(random)).ToArray();
                    bool replaces = random.Next(2) == 0;
                    Assert.Equal(offers.Select(offer => Offer(offer.Key, offer.Value, replaces)).ToArray(), OfferAll(index, offers, replaces));
                    break;
                case < 185:
                    Assert.Equal(Matches(key, text, _model), index.Query(text, new() { Scope = _space.ScopeOf(key) }));
                    Assert.Equal(_model.GetValueOrDefault(key), index.TryGet(key, out string stored) ? stored : null);
                    break;
                case < 194:
                    _time.Advance(TimeSpan.FromSeconds(5));
                    Remove(other => _time.GetUtcNow() - _written[other] >= _space.MaxAge);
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
                    index = Typed(OpenIndex.Open(folder, options, writable: true));
                    AssertAgrees(index);
                    break;
            }

            Assert.Equal(_model.Count, index.Count);
        }

        using (index)
        {
            AssertAgrees(index);
            Assert.Null(index.GetStatistics().CompactionFailure);
            reader.Dispose();
        }

        Assert.True(Verifier.Verify(folder, null, default) is { Problems: [], Notes: [] });
    }

    private static SimilarityIndex<string> Typed(OpenIndex core) => (SimilarityIndex<string>)SimilarityIndex.Wrap(core);

    private static (bool, bool, string) Outcome(AddResult result) => (result.Added, result.Replaced, result.DuplicateOf);

    private static List<(bool, bool, string)> OfferAll(SimilarityIndex<string> index, KeyValuePair<string, string>[] offers, bool replaces)
    {
        List<(bool, bool, string)> outcomes = [];
        if (replaces)
        {
            index.UpsertManyIfUnique(offers, result => outcomes.Add(Outcome(result)));
        }
        else
        {
            index.AddManyIfUnique(offers, result => outcomes.Add(Outcome(result)));
        }

        return outcomes;
    }

    /// <summary>Few keys and few families of texts, one of them large enough to crowd its buckets.</summary>
    private static KeyValuePair<string, string> NextItem(Random random) =>
        new($"{random.Next(2)}/k{random.Next(125)}", random.Next(40) == 0 ? "" : Texts.Mutate(Texts.Fresh(Math.Max(random.Next(-12, 12), 0), words: 12), random, random.Next(4)));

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
        _written[key] = _time.GetUtcNow();
    }

    private long Remove(Func<string, bool> goes) => _model.Keys.Where(goes).ToArray().LongCount(_model.Remove);

    private bool InOneScope(string a, string b) => _space.ScopeSeparator is null || a[0] == b[0];

    private (bool, bool, string) Offer(string key, string text, bool replaces)
    {
        bool hasItem = _model.ContainsKey(key);
        if (hasItem && !replaces)
        {
            return (false, false, null);
        }

        string best = Matches(key, text, _model).FirstOrDefault(match => match.Key != key).Key;
        if (best is null)
        {
            Put(key, text);
        }

        return (best is null, best is null && hasItem, best);
    }

    private Sketch SketchOf(string text)
    {
        if (!_sketches.TryGetValue(text, out var sketch))
        {
            var keys = new Buffer<BucketKey>();
            _sketcher.Sketch(text);
            if (text != "")
            {
                _sketcher.AddBucketKeys(keys);
            }

            int[] shingles = [.. Texts.Shingles(text).Select(NumberOf).Order()];
            _sketches[text] = sketch = new Sketch(_sketcher.Signature.ToArray(), [.. keys.Span], shingles);
        }

        return sketch;

        int NumberOf(string shingle) => _shingleNumbers.TryAdd(shingle, _shingleNumbers.Count) ? _shingleNumbers.Count - 1 : _shingleNumbers[shingle];
    }

    private Match[] Matches(string key, string text, IEnumerable<KeyValuePair<string, string>> items)
    {
        var query = SketchOf(text);
        var candidates = items.Where(item => InOneScope(key, item.Key))
            .Select(item => (item.Key, Sketch: SketchOf(item.Value))).Where(item => item.Sketch.Keys.AsSpan().ContainsAny(query.Keys)).ToArray();
        _sketcher.Sketch(text);
        _sketcher.Aim(0.6, scanning: false);
        return
        [
            .. candidates.Where(item => _sketcher.MayMatch(item.Sketch.Signature))
                .Select(item => new Match(item.Key, query.Jaccard(item.Sketch)))
                .Where(match => match.Score >= 0.6).OrderByDescending(match => match.Score).ThenBy(match => match.Key, StringComparer.Ordinal),
        ];
    }

    private void AssertAgrees(SimilarityIndex<string> index)
    {
        Assert.Equal(_model.ToArray(), index.ToArray());
        var earlier = _model.Select((item, i) => (item.Key, Matches: Matches(item.Key, item.Value, _model.Take(i)))).ToArray();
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
            .Select(item => (item.Value, new Match(item.Key, SketchOf(_model[item.Key]).Jaccard(SketchOf(_model[item.Value])))));

    /// <summary>The shingles are numbered and sorted, since the model compares millions of pairs.</summary>
    private sealed record Sketch(byte[] Signature, BucketKey[] Keys, int[] Shingles)
    {
        public double Jaccard(Sketch other)
        {
            int shared = 0;
            for (int i = 0, j = 0; i < Shingles.Length && j < other.Shingles.Length;)
            {
                (int mine, int theirs) = (Shingles[i], other.Shingles[j]);
                shared += mine == theirs ? 1 : 0;
                i += mine <= theirs ? 1 : 0;
                j += mine >= theirs ? 1 : 0;
            }

            return shared / (double)(Shingles.Length + other.Shingles.Length - shared);
        }
    }
}
