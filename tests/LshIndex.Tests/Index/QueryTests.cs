namespace LshIndex.Tests.Index;

public sealed class QueryTests : IndexTest
{
    private static readonly string Original = Texts.Fresh(1, words: 60);

    /// <summary>Ever more distant copies of the original, and two exact ones whose keys are out of order.</summary>
    private static readonly KeyValuePair<string, string>[] Ladder =
    [
        new("z", Original), new("a", Original),
        .. Enumerable.Range(1, 60).Select(changes => KeyValuePair.Create($"m{changes}", Texts.Mutate(Original, new Random(changes), changes))),
    ];

    private static Match[] BruteForce(double threshold) =>
    [
        .. Ladder.Select(item => new Match(item.Key, Texts.Jaccard(Original, item.Value)))
            .Where(match => match.Score >= threshold).OrderByDescending(match => match.Score).ThenBy(match => match.Key, StringComparer.Ordinal),
    ];

    [Theory]
    [InlineData(0.95, 0)]
    [InlineData(0.8, 0)]
    [InlineData(0.5, 1)]
    [InlineData(0.2, 1)]
    public void Matches_come_best_first_and_a_looser_threshold_scans(double threshold, int scans)
    {
        using var index = LadderIndex();

        Assert.Equal(BruteForce(threshold), index.Query(Original, new() { Threshold = threshold }));
        Assert.Equal(scans, index.GetStatistics().Scans);
    }

    [Fact]
    public void The_key_filter_applies_before_the_top()
    {
        using var index = LadderIndex();

        Assert.Equal([new Match("a", 1)], index.Query(Original, new() { Top = 1 }));
        Assert.Equal(BruteForce(0.8)[2..4], index.QueryByKey("z", new() { Top = 2, KeyFilter = key => key[0] == 'm' }));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 0)]
    [InlineData(30, 1)]
    [InlineData(500, 1)]
    public void Nearest_looks_past_the_threshold_only_when_it_must(int k, int scans)
    {
        using var index = LadderIndex();

        Assert.Equal(BruteForce(0).Take(k), index.Nearest(Original, k));
        Assert.Equal(scans, index.GetStatistics().Scans);
    }

    [Fact]
    public void QueryMany_answers_in_order_up_to_a_bad_item()
    {
        using var index = NewTextIndex(Relaxed);
        index.UpsertMany(Texts.Items(300));
        List<string> found = [];

        Assert.Throws<ArgumentNullException>(() => found.AddRange(index.QueryMany([.. Texts.Items(300).Select(item => item.Value), null, "more"]).Select(matches => matches.Single().Key)));

        Assert.Equal(index.Keys, found);
    }

    [Fact]
    public void Impossible_queries_name_their_cause()
    {
        using var index = LadderIndex();

        Assert.Contains("'nobody'", Assert.Throws<KeyNotFoundException>(() => index.QueryByKey("nobody")).Message);
        Assert.Contains("1.5", Assert.Throws<ArgumentOutOfRangeException>(() => index.Query("text", new() { Threshold = 1.5 })).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => index.Query("text", new() { Threshold = double.NaN }));
        Assert.Throws<ArgumentOutOfRangeException>(() => index.Query("text", new() { Top = 0 }));
        Assert.Throws<ArgumentOutOfRangeException>(() => index.Nearest("text", 0));
        Assert.Throws<OperationCanceledException>(() => index.Nearest("text", 1, null, new CancellationToken(canceled: true)));
    }

    [Fact]
    public void A_query_that_finds_nothing_allocates_nothing()
    {
        using var index = NewTextIndex(SmallSegments);
        Fill(index, Texts.Items(200));
        index.Compact();
        Fill(index, Texts.Items(10, first: 200));
        string[] queries = [.. Texts.Items(200, first: 1000).Select(item => item.Value)];

        // The first round warms up, and a collection that another test causes may empty .NET's pools during any.
        Assert.Contains(Enumerable.Range(0, 6), _ => AllocatedInARound() == 0);

        long AllocatedInARound()
        {
            long before = GC.GetAllocatedBytesForCurrentThread(), matches = 0;
            foreach (string query in queries)
            {
                matches += index.Query(query).Count;
            }

            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.Equal(0, matches);
            return allocated;
        }
    }

    [Fact]
    public void Without_content_no_text_is_stored_and_what_needs_it_says_so()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Text(options: new() { StoreContent = false }));
        index.UpsertMany([.. Ladder, new("short", "confidential")]);

        var matches = index.Query(Original);

        Assert.False(index.Space.ScoresAreExact);
        Assert.Equal([new Match("a", 1), new Match("z", 1)], matches.Take(2));
        Assert.All(matches, match => Assert.Equal(BruteForce(0).Single(exact => exact.Key == match.Key).Score, match.Score, 0.15));
        Assert.Equal(matches, index.QueryByKey("z"));
        Assert.Contains("without content", Assert.Throws<InvalidOperationException>(() => index.TryGet("a", out _)).Message);
        Assert.Throws<InvalidOperationException>(index.GetEnumerator);
        Assert.All(FilesOf(IndexPath).Values, bytes => Assert.Equal(-1, bytes.AsSpan().IndexOf("confidential"u8)));
    }

    [Fact]
    public void A_small_memory_budget_holds_and_changes_no_answer()
    {
        using (var writer = NewTextIndex(Relaxed))
        {
            writer.UpsertMany(Texts.Items(20_000));
        }

        using var index = SimilarityIndex.OpenRead<string>(IndexPath, new() { MemoryBudget = 1 << 20 });

        Assert.All(Texts.Items(300), item => Assert.Equal([new Match(item.Key, 1)], index.Query(item.Value)));
        Assert.InRange(index.GetStatistics().MemoryBytes, 900_000, 1 << 20);
    }

    [Fact]
    public void The_cache_of_the_LiteDB_in_use_can_be_emptied_in_place()
    {
        using var file = Storage.DiskFileSystem.Instance.Create(PathOf("buckets"));
        using var engine = new Storage.LiteDbEngine(Storage.ChecksummedStream.ForWriting(file));

        Assert.True(engine.TryEmptyCache());
    }

    private SimilarityIndex<string> LadderIndex()
    {
        var index = NewTextIndex(SmallSegments);
        Fill(index, Ladder);
        return index;
    }
}
