using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Index;

public sealed class ScopeTests : IndexTest
{
    private static readonly Space<string> Scoped = Space.Text(options: new() { ScopeSeparator = "/" });
    private static readonly string Story = Texts.Fresh(1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Sixty_four_threads_racing_one_text_in_each_of_eight_scopes_store_eight(bool updating)
    {
        using var index = SimilarityIndex.Create(IndexPath, Scoped, Relaxed);
        using var start = new Barrier(64);
        var results = new AddResult[64 * 8];
        Thread[] threads = [.. Enumerable.Range(0, 64).Select(thread => new Thread(() =>
        {
            start.SignalAndWait();
            for (int i = 0; i < 8; i++)
            {
                string key = $"{(thread + i) % 8}/{thread}";
                results[(8 * thread) + i] = updating ? index.UpsertIfUnique(key, Story) : index.AddIfUnique(key, Story);
            }
        }))];

        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());

        Assert.Equal(8, index.Count);
        Assert.Equal(8, results.Count(result => result.Added));
        Assert.All(results, result =>
            Assert.Equal(Assert.Single(index.KeysInScope(Scoped.ScopeOf(result.Key))), result.DuplicateOf ?? result.Key));
    }

    [Fact]
    public void Other_scopes_cost_a_query_no_candidate_even_in_a_scan()
    {
        using var index = SimilarityIndex.Create(IndexPath, Scoped, SmallSegments);
        Fill(index, Enumerable.Range(0, 500).Select(scope => KeyValuePair.Create($"{scope}/a", Story)));
        Match[] own = [new("7/a", 1)];

        Assert.Equal(own, index.Query(Story, new() { Scope = "7" }));
        Assert.Equal(own, index.Query(Story, new() { Scope = "7", Threshold = 0.1 }));
        Assert.Equal(own, index.QueryByKey("7/a"));
        Assert.Equal(3, index.GetStatistics().Candidates);
        Assert.Equal(own, index.NearestInScope("7", Story, 3));
        Assert.Equal([new Match("8/a", 1)], index.QueryByKey("7/a", new() { Scope = "8" }));
        Assert.Equal([own, []], index.QueryManyInScopes([new("7", Story), new("unknown", Story)]));
        Assert.Equal(1, index.GetBucketStatistics().LargestBucket);
    }

    [Fact]
    public void Scopes_whose_rosters_collide_stay_apart()
    {
        Dictionary<ulong, string> seen = [];
        string b = Enumerable.Range(0, int.MaxValue).Select(number => $"{number}")
            .First(scope => !seen.TryAdd(Fingerprint(scope), scope));
        string a = seen[Fingerprint(b)];
        using var index = SimilarityIndex.Create(IndexPath, Scoped, Relaxed);
        index.UpsertMany([new($"{a}/1", Story), new($"{b}/1", Story)]);

        Assert.Equal($"{a}/1", Assert.Single(index.NearestInScope(a, Story, 2)).Key);
        Assert.Equal(1, index.DeleteScope(a));
        Assert.Equal([$"{b}/1"], index.Keys);

        static ulong Fingerprint(string scope) =>
            System.IO.Hashing.XxHash3.HashToUInt64(System.Text.Encoding.UTF8.GetBytes(scope + "/")) >> 32;
    }

    [Theory]
    [InlineData(0.8)]
    [InlineData(0.01)]
    public void Crowds_of_identical_items_are_clustered_scope_by_scope(double threshold)
    {
        using var index =
            SimilarityIndex.Create(IndexPath, Space.Text(threshold, options: new() { ScopeSeparator = "::" }), Relaxed);
        index.UpsertMany(Enumerable.Range(0, 120).Select(i => KeyValuePair.Create($"{i % 3}::{i}", Story)));

        Assert.All(Enum.GetValues<ClusterKind>(), kind =>
            Assert.Equal([("0::0", 39), ("1::1", 39), ("2::2", 39)],
                index.Clusters(kind).Select(cluster => (cluster.Keep, cluster.Duplicates.Count))));
    }

    [Fact]
    public void Deleting_a_scope_takes_its_empty_items_too_and_no_other_scope()
    {
        using var index = SimilarityIndex.Create(IndexPath, Scoped, SmallSegments);
        Fill(index, Enumerable.Range(0, 300)
            .Select(i => KeyValuePair.Create($"{(i % 2 == 0 ? "acme" : "acme2")}/x/{i}", i % 10 == 0 ? "" : Texts.Fresh(i))));

        Assert.Equal(index.Keys.Where(key => key.StartsWith("acme/", StringComparison.Ordinal)), index.KeysInScope("acme"));
        Assert.Equal(150, index.DeleteScope("acme"));
        Assert.Equal(0, index.DeleteScope("acme"));
        Assert.Equal(index.Keys, index.KeysInScope("acme2"));
        Assert.Equal(150, index.Count);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("/rooted")]
    [InlineData("")]
    public void A_key_without_a_scope_is_refused_by_every_write(string key)
    {
        using var index = SimilarityIndex.Create(IndexPath, Scoped, Relaxed);
        var batch = new WriteBatch<string>();
        batch.Upsert("a/1", Story);
        batch.Upsert(key, Story);
        Action[] writes = [() => index.Upsert(key, Story), () =>
            index.AddIfUnique(key, Story), () => index.UpsertIfUnique(key, Story), () => index.Write(batch)];

        Assert.All(writes, write => Assert.Contains($"'{key}' has no scope", Assert.Throws<ArgumentException>(write).Message));
        Assert.Null(Scoped.ScopeOf(key));
        Assert.False(index.Delete(key));
        Assert.Equal((0, null), (index.Count, index.WriteFailure));
    }

    [Fact]
    public void A_query_needs_a_scope_exactly_where_the_index_has_them()
    {
        using var scoped = SimilarityIndex.Create(IndexPath, Scoped);
        using var plain = SimilarityIndex.Create(PathOf("plain"), Space.Text());

        Assert.Contains("scopes", Assert.Throws<ArgumentException>(() => scoped.Query(Story)).Message);
        Assert.Contains("scopes", Assert.Throws<ArgumentException>(() => scoped.Nearest(Story, 1)).Message);
        Assert.Contains("'a/b'", Assert.Throws<ArgumentException>(() => scoped.Query(Story, new() { Scope = "a/b" })).Message);
        Assert.Contains("''", Assert.Throws<ArgumentException>(() => scoped.DeleteScope("")).Message);
        Assert.Contains(
            "scope-separator", Assert.Throws<ArgumentException>(() => plain.Query(Story, new() { Scope = "a" })).Message);
        Assert.Contains("scope-separator", Assert.Throws<ArgumentException>(() => plain.DeleteScope("a")).Message);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" ")]
    [InlineData("x")]
    [InlineData("/ ")]
    public void A_bad_separator_is_named(string separator) => Assert.Matches(
        $"scope-separator.*'{separator}'", Assert.ThrowsAny<ArgumentException>(
            () => Space.Text(options: new() { ScopeSeparator = separator })).Message);

    [Fact]
    public void Passages_and_entities_have_scopes_ages_and_edits_too()
    {
        var options = new SpaceOptions { ScopeSeparator = "/", MaxAge = TimeSpan.FromHours(1) };
        IReadOnlyDictionary<string, string>[] people = [.. Enumerable.Range(0, 200).Select(Person)];

        Check(Space.Passages(options: options), Story);
        Check(Space.Entities(["name", "street", "town"], options: options).Learn(people), people[0]);

        static Dictionary<string, string> Person(int number) =>
            new()
            {
                ["name"] = Texts.Fresh(number, 2),
                ["street"] = Texts.Fresh(number + 1000, 2),
                ["town"] = Texts.Fresh(number + 2000, 1)
            };

        void Check<T>(Space<T> space, T item)
        {
            var time = new FakeTimeProvider();
            using var index = SimilarityIndex.Create(PathOf(space.Name), space, Relaxed with { TimeProvider = time });
            Assert.True(index.AddIfUnique("a/1", item).Added && index.AddIfUnique("b/1", item).Added);
            Assert.Equal("b/1", index.UpsertIfUnique("b/2", item).DuplicateOf);
            Assert.Empty(index.Pairs());
            time.Advance(TimeSpan.FromMinutes(30));
            Assert.True(index.UpsertIfUnique("b/1", item).Replaced);
            time.Advance(TimeSpan.FromMinutes(30));
            Assert.Empty(index.Query(item, new() { Scope = "a" }));
            Assert.Equal("b/1", Assert.Single(index.Query(item, new() { Scope = "b" })).Key);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_rebuild_adds_and_removes_scopes(bool storesContent)
    {
        var options = new SpaceOptions { StoreContent = storesContent };
        using var plain = SimilarityIndex.Create(IndexPath, Space.Text(options: options), Relaxed);
        plain.UpsertMany([new("a/1", Story), new("a/2", Story), new("b/1", Story)]);

        plain.Rebuild(PathOf("scoped"), Space.Text(options: options with { ScopeSeparator = "/" }));
        using var scoped = SimilarityIndex.OpenRead(PathOf("scoped"));
        scoped.Rebuild(PathOf("joined"), plain.Space);
        using var joined = SimilarityIndex.OpenRead(PathOf("joined"));

        Assert.Equal([new Pair("a/1", "a/2", 1)], scoped.Pairs());
        Assert.Equal(3, joined.Pairs().Count());
        Assert.Contains("'a/1'", Assert.Throws<ArgumentException>(
            () => plain.Rebuild(PathOf("bad"), Space.Text(options: options with { ScopeSeparator = ":" }))).Message);
    }
}
