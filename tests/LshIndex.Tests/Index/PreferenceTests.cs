namespace LshIndex.Tests.Index;

public sealed class PreferenceTests : IndexTest
{
    private static readonly Dictionary<string, (Preference Preference, Func<KeyValuePair<string, string>, double> Rank)> Preferences = new()
    {
        ["first"] = (Preference.First, _ => 0),
        ["last"] = (Preference.Last, item => -NumberOf(item.Key)),
        ["longest"] = (Preference.Longest, item => -item.Value.Length),
        ["highest"] = (Preference.Highest(ValueOf), item => -ValueOf(item.Key) ?? double.MaxValue),
        ["lowest"] = (Preference.Lowest(ValueOf), item => ValueOf(item.Key) ?? double.MaxValue),
    };

    public static TheoryData<string> Names => [.. Preferences.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Greedy_clusters_are_those_of_adding_the_items_in_the_preferred_order(string name)
    {
        using var index = Build(out var items);
        using var inOrder = SimilarityIndex.Create(PathOf("in order"), index.Space, Relaxed);
        List<AddResult> results = [];
        inOrder.AddManyIfUnique(items.OrderBy(Preferences[name].Rank), results.Add);

        var clusters = index.ClustersPreferring(Preferences[name].Preference);

        Assert.Equal(
            from result in results
            where !result.Added
            orderby NumberOf(result.DuplicateOf), NumberOf(result.Key)
            select (result.DuplicateOf, new Match(result.Key, result.Score.Value)),
            clusters.SelectMany(cluster => cluster.Duplicates, (cluster, duplicate) => (cluster.Keep, duplicate)));
        Assert.InRange(clusters.Count, 20, 150);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Connected_clusters_keep_their_members_and_are_scored_against_the_preferred_one(string name)
    {
        using var index = Build(out var items);
        var expected =
            from cluster in index.Clusters(ClusterKind.Connected)
            let members = cluster.Duplicates.Select(match => match.Key).Prepend(cluster.Keep)
                .Select(key => items[NumberOf(key)]).ToArray()
            let kept = members.MinBy(Preferences[name].Rank)
            orderby NumberOf(kept.Key)
            from member in members
            where member.Key != kept.Key
            select (kept.Key, new Match(member.Key, Texts.Jaccard(kept.Value, member.Value)));

        var clusters = index.ClustersPreferring(Preferences[name].Preference, ClusterKind.Connected);

        Assert.Equal(
            expected, clusters.SelectMany(cluster => cluster.Duplicates, (cluster, duplicate) => (cluster.Keep, duplicate)));
    }

    [Fact]
    public void A_heap_of_copies_takes_one_comparison_each()
    {
        using var index = NewTextIndex(Relaxed);
        index.UpsertMany(Enumerable.Range(0, 2000).Select(i => KeyValuePair.Create($"k{i}", Texts.Fresh(1))));

        Assert.Equal("k1999", Assert.Single(index.ClustersPreferring(Preference.Last)).Keep);
        Assert.InRange(index.GetStatistics().Candidates, 0, 2000);
    }

    [Fact]
    public void The_last_of_more_passages_than_the_crowd_limit_can_stay()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(crowdLimit: 30), Relaxed);
        index.UpsertMany(Enumerable.Range(0, 50).Select(i => KeyValuePair.Create($"k{i}", Texts.Fresh(1))));

        Cluster cluster = Assert.Single(index.ClustersPreferring(Preference.Last));

        Assert.Equal(("k49", 49), (cluster.Keep, cluster.Duplicates.Count));
    }

    [Fact]
    public void The_longest_text_is_counted_in_code_points_and_needs_content()
    {
        using var index = NewTextIndex(Relaxed);
        using var bare = SimilarityIndex.Create(PathOf("bare"), Space.Text(options: new() { StoreContent = false }));
        index.UpsertMany([new("curly", "“Hello there”"), new("plain", "\"Hello there!\"")]);

        Assert.Equal("plain", Assert.Single(index.ClustersPreferring(Preference.Longest)).Keep);
        Assert.Contains(
            "longest", Assert.Throws<InvalidOperationException>(() => bare.ClustersPreferring(Preference.Longest)).Message);
    }

    private static int NumberOf(string key) => int.Parse(key[1..], null);

    private static double? ValueOf(string key) => NumberOf(key) % 5 == 0 ? null : (NumberOf(key) * 7 % 13) - 6;

    /// <summary>Families that form chains, one of them large enough to crowd its buckets, after an item that is dead.</summary>
    private SimilarityIndex<string> Build(out KeyValuePair<string, string>[] items)
    {
        var random = new Random(1);
        items = [.. Enumerable.Range(0, 400).Select(i => KeyValuePair.Create(
            $"k{i}", Texts.Mutate(Texts.Fresh(Math.Max(random.Next(-30, 50), 0)), random, random.Next(4))))];
        var index = NewTextIndex(SmallSegments);
        Fill(index, items.Prepend(new("dead", items[0].Value + " and more")));
        index.Delete("dead");
        return index;
    }
}
