using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Index;

public sealed class TextContractTests() : ContractTests<string>(SpaceCases.Text);

public sealed class SetContractTests() : ContractTests<IReadOnlyCollection<string>>(SpaceCases.Set);

public sealed class BagContractTests() : ContractTests<IReadOnlyDictionary<long, double>>(SpaceCases.Bag);

public sealed class CosineContractTests() : ContractTests<float[]>(SpaceCases.Cosine);

public sealed class EuclideanContractTests() : ContractTests<float[]>(SpaceCases.Euclidean);

public sealed class ManhattanContractTests() : ContractTests<float[]>(SpaceCases.Manhattan);

public sealed class HammingContractTests() : ContractTests<byte[]>(SpaceCases.Hamming);

public sealed class EditContractTests() : ContractTests<string>(SpaceCases.Edit);

public sealed class RecordsContractTests() : ContractTests<IReadOnlyDictionary<string, string>>(SpaceCases.Records);

public sealed class PassagesContractTests() : ContractTests<string>(SpaceCases.Passages);

public sealed class ScanningContractTests() : ContractTests<float[]>(SpaceCases.Scanning);

/// <summary>What the index promises in every space, against brute force.</summary>
public abstract class ContractTests<T>(SpaceCase<T> space) : IndexTest
{
    private const double Rounding = 1e-5;

    private readonly KeyValuePair<string, T>[] _items = space.Items(240);

    [Fact]
    public void Queries_and_pairs_find_the_true_matches_and_no_others()
    {
        Build().Dispose();
        using var index = SimilarityIndex.OpenOrCreate(IndexPath, space.Space);
        var truth = _items.ToDictionary(item => item.Key, item => BruteForce(item.Value, space.Space.Threshold));
        int truePairs = truth.Values.Sum(matches => matches.Count - 1) / 2;

        var answers = index.QueryMany(_items.Select(item => item.Value)).ToArray();
        var pairs = index.Pairs().ToArray();

        Assert.InRange(truePairs, 100, 5000);
        Assert.All(_items, (item, i) =>
        {
            Assert.All(answers[i], match => Assert.Equal(truth[item.Key][match.Key], match.Score, Rounding));
            Assert.Equal(InOrder(answers[i]), answers[i]);
            Assert.Contains(new Match(item.Key, space.Space.IsDistance ? 0 : 1), answers[i]);
            Assert.Equal(answers[i], index.QueryByKey(item.Key));
        });
        Assert.InRange(answers.Sum(matches => matches.Count - 1) / 2.0, 0.99 * truePairs, truePairs);
        Assert.All(pairs, pair => Assert.Equal(truth[pair.A][pair.B], pair.Score, Rounding));
        Assert.InRange(pairs.Length, 0.99 * truePairs, truePairs);
        Assert.Equal(pairs.Length, pairs.DistinctBy(pair => (pair.A, pair.B)).Count());
    }

    [Fact]
    public void A_looser_threshold_and_nearest_are_exact()
    {
        using var index = Build();

        Assert.All(_items[..30], item =>
        {
            Assert.Equal(BruteForce(item.Value, space.Looser).Keys.Order(), index.Query(item.Value, new() { Threshold = space.Looser }).Select(match => match.Key).Order());
            var closest = InOrder(_items.Select(other => new Match(other.Key, space.Score(item.Value, other.Value))))
                .Where(match => !double.IsNaN(match.Score)).Take(8);
            Assert.Equal(closest.Select(match => match.Score), index.Nearest(item.Value, 8).Select(match => match.Score), (a, b) => Math.Abs(a - b) < Rounding);
        });
    }

    [Fact]
    public void AddIfUnique_in_order_gives_the_greedy_clusters()
    {
        using var all = Build();
        using var unique = SimilarityIndex.Create(PathOf("unique"), space.Space, Relaxed);
        List<AddResult> results = [];

        unique.AddManyIfUnique(_items, results.Add);

        Assert.InRange(unique.Count, 2, 200);
        Assert.Empty(unique.Pairs());
        Assert.Equal(
            results.Where(result => !result.Added).Select(result => (result.Key, result.DuplicateOf, result.Score.Value)).Order(),
            all.Clusters().SelectMany(cluster => cluster.Duplicates, (cluster, duplicate) => (duplicate.Key, cluster.Keep, duplicate.Score)).Order());
        var component = all.Clusters(ClusterKind.Connected).SelectMany(cluster => cluster.Duplicates, (cluster, duplicate) => (duplicate.Key, cluster.Keep)).ToDictionary();
        Assert.All(all.Pairs(), pair => Assert.Equal(component.GetValueOrDefault(pair.A, pair.A), component.GetValueOrDefault(pair.B, pair.B)));
    }

    [Fact]
    public void Maintenance_changes_no_item_and_no_pair()
    {
        Pair[] pairs;
        using (var index = Build())
        {
            index.DeleteMany(_items[..40].Select(item => item.Key));
            pairs = [.. index.Pairs()];
            index.Backup(PathOf("backup"));
            index.Rebuild(PathOf("rebuilt"), index.Space);
            SimilarityIndex.Merge(PathOf("merged"), [IndexPath, PathOf("backup")], MergeConflict.Last);
            Assert.True(SimilarityIndex.Repair(IndexPath, PathOf("repaired")).IsComplete);
            index.Compact();
        }

        File.Delete(Assert.Single(Directory.GetFiles(PathOf("backup"), "*.buckets")));
        Assert.All(new[] { "index.lsh", "backup", "rebuilt", "merged", "repaired" }, name =>
        {
            using var copy = SimilarityIndex.OpenRead<T>(PathOf(name));
            Assert.Equal(_items[40..].Select(item => item.Key), copy.Keys);
            Assert.All(copy, (item, i) => Assert.Equivalent(_items[40 + i].Value, item.Value, strict: true));
            Assert.Equal(pairs, copy.Pairs());
        });
    }

    [Fact]
    public void An_invalid_item_is_refused_by_its_key_and_harms_nothing()
    {
        using var index = SimilarityIndex.Create(IndexPath, space.Space);
        index.Upsert("the key", _items[0].Value);

        Assert.Contains("'the key'", Assert.ThrowsAny<ArgumentException>(() => index.Upsert("the key", space.Invalid)).Message);
        Assert.ThrowsAny<ArgumentException>(() => index.Query(space.Invalid));
        Assert.ThrowsAny<ArgumentException>(() => index.Space.Validate(space.Invalid));

        Assert.Equal("the key", Assert.Single(index.Query(_items[0].Value)).Key);
    }

    [Fact]
    public void Explain_agrees_with_the_query()
    {
        using var index = Build();
        (string key, T stored) = _items[2];

        Assert.All(_items[..12], item =>
        {
            Explanation explanation = index.Explain(item.Value, stored);
            Assert.Equal(space.Score(item.Value, stored) is not double.NaN and var score ? score : 0, explanation.Score, Rounding);
            Assert.Equal(BruteForce(item.Value, space.Space.Threshold).ContainsKey(key), explanation.IsMatch);
            Assert.Equal(index.Query(item.Value).Any(match => match.Key == key), explanation.IsFound);
        });
    }

    [Fact]
    public void Each_scope_is_an_index_of_its_own_until_its_items_expire()
    {
        var time = new FakeTimeProvider();
        KeyValuePair<string, T>[] items = _items[..60];
        using var plain = SimilarityIndex.Create(PathOf("plain"), space.Space, Relaxed);
        plain.UpsertMany(items);
        var divided = (Space<T>)Space.FromSettings([.. space.Space.Settings, new("scope-separator", "/"), new("max-age", "3h")]);
        using var index = SimilarityIndex.Create(IndexPath, divided, SmallSegments with { SegmentSize = 1 << 10, TimeProvider = time });
        foreach (string scope in new[] { "old", "a", "b" })
        {
            index.UpsertMany(items.Select(item => KeyValuePair.Create($"{scope}/{item.Key}", item.Value)));
            time.Advance(TimeSpan.FromHours(1));
        }

        Assert.Equal(2 * items.Length, index.Count);
        Assert.Equal(InBoth(scope => plain.Pairs().Select(pair => (scope + pair.A, scope + pair.B))), index.Pairs().Select(pair => (pair.A, pair.B)));
        Assert.All(Enum.GetValues<ClusterKind>(), kind => Assert.Equal(
            InBoth(scope => plain.ClustersPreferring(Preference.Last, kind).Select(cluster => (scope + cluster.Keep, cluster.Duplicates.Count))),
            index.ClustersPreferring(Preference.Last, kind).Select(cluster => (cluster.Keep, cluster.Duplicates.Count))));
        Assert.All(items[..8], item =>
        {
            Assert.Equal(plain.Query(item.Value).Select(match => "b/" + match.Key), index.Query(item.Value, new() { Scope = "b" }).Select(match => match.Key));
            Assert.Equal(plain.Nearest(item.Value, 9).Select(match => "a/" + match.Key), index.NearestInScope("a", item.Value, 9).Select(match => match.Key));
        });
        Assert.True(index.AddIfUnique("old/k0", items[0].Value).Added);
        Assert.True(index.UpsertIfUnique("old/k0", items[0].Value).Replaced);
        Assert.Equal("old/k0", index.UpsertIfUnique("old/k1", items[0].Value).DuplicateOf);

        static IEnumerable<TRow> InBoth<TRow>(Func<string, IEnumerable<TRow>> rows) => rows("a/").Concat(rows("b/"));
    }

    private SimilarityIndex<T> Build()
    {
        // Two sealed segments and an active one.
        var index = SimilarityIndex.Create(IndexPath, space.Space, SmallSegments with { SegmentSize = 1 << 10 });
        Fill(index, _items, itemsACommit: 80);
        return index;
    }

    private Dictionary<string, double> BruteForce(T query, double threshold) =>
        _items.Select(item => (item.Key, Score: space.Score(query, item.Value))).Where(item => space.Space.IsDistance ? item.Score <= threshold : item.Score >= threshold).ToDictionary();

    private IEnumerable<Match> InOrder(IEnumerable<Match> matches) => matches.OrderBy(match => space.Space.IsDistance ? match.Score : -match.Score).ThenBy(match => match.Key, StringComparer.Ordinal);
}
