using LshIndex.Engine;

namespace LshIndex.Tests.Index;

public sealed class SplitTests : IndexTest
{
    [Fact]
    public void Splitting_again_keeps_every_item_once_and_spreads_them_evenly()
    {
        KeyValuePair<string, string>[] items = [.. Texts.Items(900)];
        Make(IndexPath, items);

        IReadOnlyList<long> counts = SimilarityIndex.Split(PathOf("three"), [IndexPath], 3);
        SimilarityIndex.Split(PathOf("five"), [PathOf("three")], 5);

        Assert.Equal(counts, ItemsIn("three").Select(shard => (long)shard.Length));
        Assert.All(counts, count => Assert.InRange(count, 250, 350));
        Assert.Equal(5, ItemsIn("five").Length);
        Assert.Equal(items.OrderBy(item => item.Key), ItemsIn("five").SelectMany(shard => shard).OrderBy(item => item.Key));
        Assert.All(ItemsIn("three"), shard => Assert.Equal(items.Intersect(shard), shard));
    }

    [Fact]
    public void A_scope_stays_together()
    {
        var space = Space.Text(options: new() { ScopeSeparator = "/" });
        Make(IndexPath, Texts.Items(200).Select((item, i) => KeyValuePair.Create($"c{i % 20}/{item.Key}", item.Value)), space);

        SimilarityIndex.Split(PathOf("shards"), [IndexPath], 4);

        string[][] scopes = [.. ItemsIn("shards").Select(shard => shard.Select(item => space.ScopeOf(item.Key)).Distinct().ToArray())];
        Assert.Equal(20, scopes.Sum(shard => shard.Length));
        Assert.All(scopes, Assert.NotEmpty);
    }

    /// <summary>Stored shards depend on these.</summary>
    [Theory]
    [InlineData(null, "a", 256, 183)]
    [InlineData(null, "invoice-2024-0117", 7, 4)]
    [InlineData("/", "größe/東京", 256, 226)]
    public void A_key_keeps_its_shard(string? separator, string key, int shards, int expected)
    {
        var space = Space.Text(options: new() { ScopeSeparator = separator });
        Assert.Equal(expected, ShardLayout.ShardOf(space.Scheme, System.Text.Encoding.UTF8.GetBytes(key), shards));
    }

    [Fact]
    public void What_would_lose_items_is_refused()
    {
        Make(IndexPath, Texts.Items(30));
        SimilarityIndex.Split(PathOf("old"), [IndexPath], 3);
        string[] shards = [.. Directory.GetDirectories(PathOf("old")).Order()];

        Assert.Contains("shard-001-of-003", Assert.Throws<IndexException>(() => SimilarityIndex.Split(PathOf("new"), [shards[0], shards[2]], 2)).Message);
        Assert.Contains("holds shards", Assert.Throws<IndexException>(() => SimilarityIndex.Split(PathOf("old"), [IndexPath], 2)).Message);
        Assert.Throws<DirectoryNotFoundException>(() => SimilarityIndex.Split(PathOf("new"), [PathOf("misspelt")], 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => SimilarityIndex.Split(PathOf("new"), [IndexPath], 257));
        using (SimilarityIndex.Open(shards[1]))
        {
            Assert.Throws<IndexLockedException>(() => SimilarityIndex.Split(PathOf("new"), shards, 2));
        }

        Assert.False(Directory.Exists(PathOf("new")));
    }

    [Fact]
    public void A_cancelled_split_takes_back_its_shards()
    {
        Make(IndexPath, Texts.Items(300));
        using var cancellation = new CancellationTokenSource();
        var progress = new InlineProgress(done => (done.Done > 200 ? cancellation : null)?.Cancel());

        Assert.ThrowsAny<OperationCanceledException>(
            () => SimilarityIndex.Split(PathOf("shards"), [IndexPath], 6, progress: progress, cancellationToken: cancellation.Token));

        Assert.Empty(Directory.GetFileSystemEntries(PathOf("shards")));
    }

    private static void Make(string path, IEnumerable<KeyValuePair<string, string>> items, Space<string> space = null)
    {
        using var index = SimilarityIndex.Create(path, space ?? Space.Text(), Relaxed);
        index.UpsertMany(items);
    }

    private KeyValuePair<string, string>[][] ItemsIn(string folder) => [.. Directory.GetDirectories(PathOf(folder)).Order().Select(path =>
    {
        using var shard = SimilarityIndex.OpenRead<string>(path);
        return shard.ToArray();
    })];
}
