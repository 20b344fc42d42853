using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Tests.Index;

/// <summary>Crowded data against a naive LSH, which compares every pair that shares a bucket. The shortcuts must change no answer.</summary>
public sealed class ShortcutTests : IndexTest
{
    // Several sealed segments, and an unsealed one.
    private static readonly IndexOptions Segmented = Relaxed with { SegmentSize = 96 << 10, AutoCompact = false };

    // Weak bands miss many true pairs, which a shortcut finds and must then drop.
    private static readonly SpaceOptions WeakBands = new() { Bands = 3, Rows = 5 };

    [Theory]
    [InlineData(0.8, false, 1)]
    [InlineData(0.8, true, 3)]
    [InlineData(0.73, true, 2)]
    public void Templated_texts_get_the_answers_of_plain_banding(double threshold, bool weak, int templates) =>
        AssertAgrees(Space.Text(threshold, options: weak ? WeakBands : null), Crowded.Notices(450, templates), Segmented);

    [Fact]
    public void Crowded_sets_get_the_answers_of_plain_banding() => AssertAgrees(Space.Set<int>(0.75, WeakBands), Crowded.Sets(600), Segmented);

    [Fact]
    public void Crowded_bags_get_the_answers_of_plain_banding_though_some_weights_are_not_counts()
    {
        IReadOnlyDictionary<int, double>[] bags =
        [
            .. Crowded.Sets(400).Select((set, i) => set.Distinct().ToDictionary(
                element => element, element => (element % 3) + (i % 50 == 49 ? 0.9 : element == i % 7 ? 2 : 1))),
        ];
        AssertAgrees(Space.Bag<int>(0.75, WeakBands), bags, Segmented);
    }

    [Theory]
    [InlineData("cosine", 0.93)]
    [InlineData("euclidean", 0.4)]
    [InlineData("manhattan", 1.6)]
    public void Crowded_vectors_get_the_answers_of_plain_banding(string name, double threshold)
    {
        var options = new SpaceOptions { Bands = 3, Rows = name == "cosine" ? 8 : 2 };
        Space<float[]> space = name switch
        {
            "cosine" => Space.Cosine(Crowded.Dimensions, threshold, options: options),
            "euclidean" => Space.Euclidean(Crowded.Dimensions, threshold, options),
            _ => Space.Manhattan(Crowded.Dimensions, threshold, options),
        };
        AssertAgrees(space, Crowded.Cone(1100), Segmented);
    }

    [Fact]
    public void Vectors_without_bands_get_the_answers_of_brute_force()
    {
        var settings = new Dictionary<string, string>(Space.Cosine(Crowded.Dimensions, 0.93).Settings) { ["scan"] = "true" };
        var space = (Space<float[]>)Space.FromSettings(settings);
        Assert.Equal(0, space.Bands);
        AssertAgrees(space, Crowded.Cone(900), Segmented);
    }

    [Fact]
    public void A_template_costs_few_candidates_and_stays_so_as_templates_come_and_go()
    {
        using SimilarityIndex<string> index = NewTextIndex(Relaxed);
        string[] texts = [.. Enumerable.Range(0, 4).SelectMany(seed => Crowded.Notices(1500, templates: 1, seed, oddities: false))];
        index.AddManyIfUnique(Keyed(texts), _ => { });
        Assert.InRange(index.Count, 5000, 6000);
        Assert.InRange(index.GetStatistics().Candidates, 1, 10 * texts.Length);
    }

    [Fact]
    public void Clustering_a_template_beside_a_heap_of_copies_costs_few_candidates()
    {
        using SimilarityIndex<string> index = NewTextIndex(Relaxed);
        string[] texts = Crowded.Notices(2000, templates: 1, oddities: false);
        index.UpsertMany(Keyed([.. texts, .. Enumerable.Repeat(texts[0], 2000)]));
        foreach (ClusterKind kind in Enum.GetValues<ClusterKind>())
        {
            long before = index.GetStatistics().Candidates;
            Assert.InRange(index.Clusters(kind)[0].Duplicates.Count, 2000, 2010);
            Assert.InRange(index.GetStatistics().Candidates - before, 1, 20 * index.Count);
        }
    }

    [Fact]
    public void A_narrow_cone_is_scanned_instead_of_checked()
    {
        using SimilarityIndex<float[]> index = SimilarityIndex.Create(IndexPath, Space.Cosine(Crowded.Dimensions, 0.93), Relaxed);
        float[][] vectors = Crowded.Cone(4000);
        index.UpsertMany(Keyed(vectors));
        Assert.NotEmpty(index.Pairs().ToList());
        long before = index.GetStatistics().Candidates;
        Assert.All(index.QueryMany(vectors[..600]), Assert.NotEmpty);
        Assert.InRange(index.GetStatistics().Candidates - before, 600, 600 * 60);
    }

    [Fact]
    public void A_crowd_that_outgrows_the_budget_stays_within_it_and_loses_no_match()
    {
        const int Budget = 1 << 20;
        string[] texts = Crowded.Notices(1500, templates: 2);
        using SimilarityIndex<string> index = NewTextIndex(Relaxed with { MemoryBudget = Budget });
        index.UpsertMany(Keyed(texts));
        index.Compact();
        var model = new NaiveLsh<string>(index.Space, texts);
        Assert.All(Enumerable.Range(0, 40), i => Assert.Equal(model.Matches(i * 37), index.Query(texts[i * 37])));
        Assert.InRange(index.Core.Context.Cache.Lent, Budget / 4, Budget * 3 / 4);
        Assert.InRange(index.GetStatistics().MemoryBytes, Budget / 4, Budget);

        index.DeleteMany(index.Keys.ToList());
        index.Compact();
        Assert.Equal(0, index.Core.Context.Cache.Lent);
    }

    [Fact]
    public void A_temporary_index_keeps_to_one_segment_and_still_reopens()
    {
        using (SimilarityIndex<string> index = NewTextIndex(SmallSegments with { IsTemporary = true }))
        {
            Fill(index, Texts.Items(300));
            Assert.Equal(1, index.GetStatistics().Segments);
        }

        using SimilarityIndex<string> reopened = SimilarityIndex.OpenRead<string>(IndexPath);
        Assert.Equal(1, reopened.GetStatistics().Segments);
        Assert.Equal(Texts.Items(300), reopened);
    }

    [Fact]
    public void A_temporary_index_finds_its_items_once_their_heads_fill_larger_chunks()
    {
        KeyValuePair<string, string>[] items = [.. Texts.Items(20_000)];
        using SimilarityIndex<string> index = NewTextIndex(new() { IsTemporary = true }, threshold: 0.5);

        index.UpsertMany(items);

        Assert.Equal(items, index);
        Assert.All(items.Where((_, i) => i % 97 == 0), item => Assert.Equal(item.Key, index.Query(item.Value + "!")[0].Key));
    }

    private static IEnumerable<KeyValuePair<string, T>> Keyed<T>(T[] items) => items.Select((item, i) => KeyValuePair.Create(KeyOf(i), item));

    private static string KeyOf(int number) => $"k{number:D5}";

    private static int NumberOf(string key) => int.Parse(key[1..], System.Globalization.CultureInfo.InvariantCulture);

    private static IEnumerable<(string, string)> Rows(IEnumerable<Cluster> clusters) =>
        clusters.SelectMany(cluster => cluster.Duplicates, (cluster, duplicate) => (duplicate.Key, cluster.Keep)).Order();

    private static IEnumerable<(string, string)> Rows(int[] keepers) =>
        keepers.Index().Where(item => item.Item != item.Index).Select(item => (KeyOf(item.Index), KeyOf(item.Item)));

    private void AssertAgrees<T>(Space<T> space, T[] items, IndexOptions options)
    {
        var model = new NaiveLsh<T>(space, items);
        Match[][] all = [.. Enumerable.Range(0, items.Length).Select(i => model.Matches(i))];
        Match[][] earlier = [.. all.Select((matches, i) => Array.FindAll(matches, match => NumberOf(match.Key) < i))];
        int[] greedy = new int[items.Length], connected = [.. Enumerable.Range(0, items.Length)];
        for (int i = 0; i < items.Length; i++)
        {
            int[] matches = Array.ConvertAll(earlier[i], match => NumberOf(match.Key));
            greedy[i] = matches.FirstOrDefault(other => greedy[other] == other, i);
            int[] roots = [i, .. matches.Select(other => connected[other]).Distinct()];
            Array.ForEach(roots, root => connected.AsSpan().Replace(root, roots.Min()));
        }

        Assert.InRange(Rows(greedy).Count(), 5, items.Length - 5);
        using (SimilarityIndex<T> unique = SimilarityIndex.Create(PathOf("unique"), space, options with { AutoCompact = true }))
        {
            List<AddResult> results = [];
            unique.AddManyIfUnique(Keyed(items), results.Add);
            Assert.Equal(Rows(greedy), results.Where(result => !result.Added).Select(result => (result.Key, result.DuplicateOf!)));
        }

        using (SimilarityIndex<T> written = SimilarityIndex.Create(IndexPath, space, options))
        {
            Fill(written, Keyed(items), itemsACommit: 50);
        }

        using SimilarityIndex<T> index = SimilarityIndex.Open<T>(IndexPath, options);
        Assert.Equal(earlier.SelectMany((matches, i) => matches.Select(match => new Pair(match.Key, KeyOf(i), match.Score))), index.Pairs());
        Assert.True(index.Core.Context.Cache.Lent > 0, "No shortcut was taken.");
        Assert.Equal(Rows(greedy), Rows(index.Clusters()));
        Assert.Equal(Rows(connected), Rows(index.Clusters(ClusterKind.Connected)));

        index.DeleteMany(Enumerable.Range(0, (items.Length + 2) / 3).Select(i => KeyOf(3 * i)));
        Match[][] left = [.. all.Select(matches => Array.FindAll(matches, match => NumberOf(match.Key) % 3 != 0))];
        Assert.Equal(left, index.QueryMany(items));
        index.Compact();
        Assert.Equal(left.Select(matches => matches.Take(1)), index.QueryMany(items, new QueryOptions { Top = 1 }));
    }

    private sealed class NaiveLsh<T>
    {
        private readonly Scheme<T> _scheme;
        private readonly Sketcher<T> _sketcher;
        private readonly (byte[] Signature, byte[] Content, BucketKey[] Keys)[] _items;

        public NaiveLsh(Space<T> space, T[] items)
        {
            _scheme = (Scheme<T>)space.Scheme;
            _sketcher = _scheme.CreateSketcher();
            _items = Array.ConvertAll(items, item =>
            {
                var keys = new Buffer<BucketKey>();
                _sketcher.Sketch(item);
                _sketcher.AddBucketKeys(keys);
                return (_sketcher.Signature.ToArray(), _sketcher.Content.ToArray(), keys.Span.ToArray());
            });
        }

        public Match[] Matches(int query)
        {
            var keys = new Buffer<BucketKey>();
            _sketcher.Load(_items[query].Signature, _items[query].Content);
            _sketcher.AddProbeKeys(keys);
            _sketcher.Aim(_scheme.Threshold, scanning: false);
            bool hasBands = _scheme.Bands > 0;
            HashSet<BucketKey> probes = [.. keys.Span];
            List<Match> matches = [];
            for (int i = 0; i < _items.Length; i++)
            {
                if ((!hasBands || (_sketcher.MayMatch(_items[i].Signature) && Array.Exists(_items[i].Keys, probes.Contains)))
                    && _sketcher.Score(_items[i].Signature, _items[i].Content) is var score && _scheme.Meets(score, _scheme.Threshold))
                {
                    matches.Add(new Match(KeyOf(i), score));
                }
            }

            return [.. matches.OrderBy(match => _scheme.IsDistance ? match.Score : -match.Score)];
        }
    }
}
