namespace LshIndex.Tests.Index;

/// <summary>Inputs on which other LSH libraries have failed their users.</summary>
public sealed class PitfallTests : IndexTest
{
    [Fact]
    public void Texts_shorter_than_a_shingle_are_told_apart()
    {
        using var index = NewTextIndex();

        string[] outcomes = [.. new[] { "ox", "elk", "ox" }.Select((text, i) => index.AddIfUnique($"{i}", text).DuplicateOf)];

        Assert.Equal(new[] { null, null, "0" }, outcomes);
    }

    [Fact]
    public void Texts_that_fold_to_nothing_are_stored_and_match_nothing()
    {
        using var index = NewTextIndex();
        string[] texts = ["", "   ", "?!", ""];

        Assert.All(texts, (text, i) => Assert.True(index.AddIfUnique($"{i}", text) is { Added: true, IsEmpty: true }));

        Assert.Equal(texts, index.Select(item => item.Value));
        Assert.All(texts, text => Assert.Empty(index.Query(text, new() { Threshold = 0.01 })));
        Assert.Empty(index.Nearest("something", 5));
        Assert.Empty(index.Pairs());
        Assert.Empty(index.Clusters(ClusterKind.Connected));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_script_without_spaces_matches_only_its_near_copies(bool words)
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Text(0.8, words ? Shingle.Words(3) : null));
        var random = new Random(1);
        string[] texts = [.. Enumerable.Range(0, 20).Select(_ => new string([.. Enumerable.Range(0, 200).Select(_ => (char)(0x4E00 + random.Next(3000)))]))];
        index.UpsertMany(texts.Select((text, i) => KeyValuePair.Create($"{i}", text)));

        Assert.Empty(index.Pairs());
        Assert.Equal("7", Assert.Single(index.Query(texts[7][..100] + "猫" + texts[7][101..])).Key);
    }

    [Fact]
    public void A_pair_just_under_the_threshold_is_not_returned()
    {
        string[] words = [.. Enumerable.Range(0, 45).Select(i => $"w{i}")];
        (string a, string b) = (string.Join(' ', words[..36]), string.Join(' ', words[10..]));
        using var index = SimilarityIndex.Create(IndexPath, Space.Text(0.6, Shingle.Words(1)));
        index.Upsert("a", a);

        Assert.Equal(0.578, index.Explain(a, b).Score, 3);
        Assert.Empty(index.Query(b));
        Assert.Equal([new Match("a", 26 / 45.0)], index.Query(b, new() { Threshold = 26 / 45.0 }));
    }

    [Fact]
    public void Threshold_one_finds_the_texts_that_fold_alike()
    {
        using var index = NewTextIndex(threshold: 1);
        string text = Texts.Fresh(1, words: 300);
        index.UpsertMany([new("a", text), new("b", text.ToUpperInvariant() + "!"), new("c", text + "x")]);

        Assert.Equal([new Pair("a", "b", 1)], index.Pairs());
    }

    [Fact]
    public void The_ends_of_a_chain_are_not_duplicates_of_each_other()
    {
        string[] words = Texts.Fresh(1, words: 200).Split(' ');
        var chain = Enumerable.Range(0, 50).ToDictionary(i => $"{i}", i => string.Join(' ', words.Skip(2 * i).Take(100)));
        using var index = NewTextIndex(Relaxed);
        index.UpsertMany(chain);

        var clusters = index.Clusters();

        Assert.InRange(clusters.Count, 5, 25);
        Assert.All(clusters, cluster => Assert.All(cluster.Duplicates, duplicate => Assert.InRange(Texts.Jaccard(chain[cluster.Keep], chain[duplicate.Key]), 0.8, 1)));
        Assert.Equal(new Match("49", Texts.Jaccard(chain["0"], chain["49"])), Assert.Single(index.Clusters(ClusterKind.Connected)).Duplicates[^1]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_hundred_thousand_copies_take_linear_work(int changedWords)
    {
        const int Copies = 100_000;
        (string text, var random) = (Texts.Fresh(1, words: 40), new Random(2));
        var items = Enumerable.Range(0, Copies).Select(i => KeyValuePair.Create($"{i}", Texts.Mutate(text, random, i == 0 ? 0 : changedWords))).ToArray();
        using var unique = SimilarityIndex.Create(PathOf("unique"), Space.Text(), Relaxed);
        using var all = NewTextIndex(Relaxed);
        int duplicates = 0;

        unique.AddManyIfUnique(items, result => duplicates += result.Added ? 0 : 1);
        all.UpsertMany(items);

        // A near-copy that the bands miss is kept, and is one more candidate for the rest.
        Assert.InRange(duplicates, Copies - 5, Copies - 1);
        Assert.InRange(unique.GetStatistics().Candidates, Copies - 5, 5 * Copies);
        Assert.Equal(duplicates, all.Clusters().Sum(cluster => cluster.Duplicates.Count));
        Assert.Equal(Copies - 1, Assert.Single(all.Clusters(ClusterKind.Connected)).Duplicates.Count);
        Assert.InRange(all.GetStatistics().Candidates, Copies - 1, 20 * Copies);
        var buckets = all.GetBucketStatistics();
        Assert.InRange(buckets.LargestBucket, Copies / 2, Copies);
        Assert.Equal(new("0", buckets.LargestBucket), buckets.Largest[0]);
    }

    [Fact]
    public void Two_piles_of_copies_just_short_of_each_other_take_linear_work()
    {
        string[] texts = [Texts.Fresh(1), Texts.Mutate(Texts.Fresh(1), new Random(1), 3)];
        using var index = NewTextIndex(Relaxed);
        index.UpsertMany(Enumerable.Range(0, 2000).Select(i => KeyValuePair.Create($"{i}", texts[i % 2])));
        Assert.True(index.Explain(texts[0], texts[1]) is { IsMatch: false, SharedBands: > 0 });

        Assert.Equal([999, 999], index.Clusters(ClusterKind.Connected).Select(cluster => cluster.Duplicates.Count));

        Assert.InRange(index.GetStatistics().Candidates, 0, 2000);
    }

    [Fact]
    public void A_deleted_key_never_comes_back()
    {
        using (var index = NewTextIndex(SmallSegments))
        {
            Fill(index, Texts.Items(100));
            index.Upsert("k3", Texts.Fresh(3));
            Fill(index, Texts.Items(100, first: 100));
            index.Delete("k3");
        }

        for (int round = 0; round < 2; round++)
        {
            using var index = SimilarityIndex.Open<string>(IndexPath);
            Assert.Equal((false, 199, 0), (index.Contains("k3"), index.Count, index.Query(Texts.Fresh(3)).Count));
            index.Compact();
        }
    }

    [Fact]
    public void A_hundred_thousand_one_shingle_texts_without_content_match_no_other()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Text(options: new() { StoreContent = false }), Relaxed);

        index.UpsertMany(Enumerable.Range(0, 100_000).Select(i => KeyValuePair.Create($"{i}", $"{i:D5}")));

        Assert.Empty(index.Pairs());
        Assert.Equal([new Match("77", 1)], index.Query("00077"));
    }
}
