namespace LshIndex.Tests.Index;

public sealed class MaintenanceTests : IndexTest
{
    private string Destination => PathOf("new.lsh");

    [Fact]
    public void A_backup_is_the_index_as_it_was_when_the_backup_began()
    {
        using var index = NewTextIndex(SmallSegments);
        Fill(index, Texts.Items(100));
        index.Delete("k0");

        index.Backup(Destination, new InlineProgress(_ =>
        {
            index.DeleteMany(index.Keys);
            index.Compact();
        }));

        using var copy = SimilarityIndex.Open<string>(Destination);
        Assert.Equal(Texts.Items(99, first: 1), copy);
        Assert.Equal("k5", copy.AddIfUnique("again", Texts.Fresh(5)).DuplicateOf);
        Assert.Throws<IndexException>(() => index.Backup(Destination));
        Assert.Throws<IndexException>(() => index.Backup(IndexPath));
    }

    [Fact]
    public void A_cancelled_copy_leaves_no_folder()
    {
        using var index = NewTextIndex(Relaxed);
        index.UpsertMany(Texts.Items(5000));
        Action<IProgress<IndexProgress>, CancellationToken>[] copies =
        [
            (progress, token) => index.Backup(Destination, progress, token),
            (progress, token) => index.Rebuild(Destination, Space.Text(0.7), progress, token),
            (progress, token) => SimilarityIndex.Repair(IndexPath, Destination, progress, token),
            (progress, token) => SimilarityIndex.Merge(Destination, [IndexPath], MergeConflict.Fail, progress, token),
            (progress, token) => SimilarityIndex.Verify(IndexPath, progress, token),
        ];

        Assert.All(copies, copy =>
        {
            using var cancellation = new CancellationTokenSource();
            Assert.Throws<OperationCanceledException>(() => copy(new InlineProgress(_ => cancellation.Cancel()), cancellation.Token));
            Assert.False(Directory.Exists(Destination));
        });
    }

    [Fact]
    public void A_rebuild_equals_a_fresh_index_with_the_new_settings()
    {
        var space = Space.Text(0.5, Shingle.Words(2), options: new() { Seed = 3 });
        var items = Enumerable.Range(0, 200).Select(i => KeyValuePair.Create($"k{i}", Texts.Mutate(Texts.Fresh(i / 4), new Random(i), 3))).ToArray();
        using var index = NewTextIndex(SmallSegments);
        using var fresh = SimilarityIndex.Create(PathOf("fresh"), space);
        Fill(index, items);
        fresh.UpsertMany(items);

        index.Rebuild(Destination, space);

        using var rebuilt = SimilarityIndex.OpenOrCreate(Destination, space);
        Assert.Equal(items, rebuilt);
        Assert.NotEmpty(fresh.Pairs());
        Assert.Equal(fresh.Pairs(), rebuilt.Pairs());
        Assert.Contains("cosine", Assert.Throws<ArgumentException>(() => index.Rebuild(PathOf("other"), Space.Cosine(4))).Message);
    }

    [Fact]
    public void Without_content_a_rebuild_can_only_band_anew()
    {
        var options = new SpaceOptions { StoreContent = false };
        using var index = SimilarityIndex.Create(IndexPath, Space.Text(0.9, options: options));
        index.UpsertMany([new("a", Texts.Fresh(1)), new("b", Texts.Mutate(Texts.Fresh(1), new Random(1), 3))]);

        index.Rebuild(Destination, Space.Text(0.5, options: options));

        using var rebuilt = SimilarityIndex.Open<string>(Destination);
        Assert.Empty(index.Pairs());
        Assert.Equal(index.Query(Texts.Fresh(1), new() { Threshold = 0.5 }), rebuilt.Query(Texts.Fresh(1)));
        Assert.Single(rebuilt.Pairs());
        Assert.Contains("shingle", Assert.ThrowsAny<ArgumentException>(() => index.Rebuild(PathOf("other"), Space.Text(0.5, Shingle.Words(2), options: options))).Message);
        Assert.False(Directory.Exists(PathOf("other")));
    }

    [Theory]
    [InlineData(MergeConflict.First, "a=1 both=2 b=4")]
    [InlineData(MergeConflict.Last, "a=1 both=3 b=4")]
    public void A_merge_settles_shared_keys_as_told(MergeConflict onConflict, string expected)
    {
        string[] sources = [Source("one", Space.Text(), new("a", "1"), new("both", "2")), Source("two", Space.Text(), new("both", "3"), new("b", "4"))];

        Assert.Contains("'both'", Assert.Throws<IndexException>(() => SimilarityIndex.Merge(Destination, sources)).Message);
        Assert.False(Directory.Exists(Destination));
        Assert.Equal(3, SimilarityIndex.Merge(Destination, sources, onConflict));

        using var merged = SimilarityIndex.Open<string>(Destination);
        Assert.Equal(expected, string.Join(' ', merged.Select(item => $"{item.Key}={item.Value}")));
        Assert.Equal([new Match("b", 1)], merged.Query("4"));
    }

    [Fact]
    public void Merging_other_settings_is_refused_before_anything_is_written()
    {
        string[] sources = [Source("one", Space.Text()), Source("two", Space.Text(options: new() { Seed = 1 }))];

        Assert.Contains("seed is 1", Assert.Throws<IndexMismatchException>(() => SimilarityIndex.Merge(Destination, sources)).Message);

        Assert.False(Directory.Exists(Destination));
    }

    [Theory]
    [InlineData("content", "k5")]
    [InlineData("head", null)]
    public void Repair_salvages_every_intact_frame_and_revives_nothing(string part, string? namedKey)
    {
        var files = IndexWithHistory();
        byte[] segment = files.Values.Single(bytes => bytes.AsSpan().IndexOf("newer five"u8) >= 0);
        segment[segment.AsSpan().IndexOf("newer five"u8) - (part == "head" ? 50 : 0)] ^= 1;
        WriteFiles(IndexPath, files);

        RepairReport report = SimilarityIndex.Repair(IndexPath, Destination);

        Assert.Equal((false, 98, namedKey), (report.IsComplete, report.Count, report.LostKeys.SingleOrDefault()));
        Assert.InRange(report.LostBytes, 200, 260);
        Assert.Contains(".seg", Assert.Single(report.Problems));
        Assert.Equal(files, FilesOf(IndexPath));
        using var repaired = SimilarityIndex.Open<string>(Destination);
        Assert.Equal(Texts.Items(100).Where(item => item.Key is not ("k5" or "k6")), repaired);
    }

    [Theory]
    [InlineData("manifest", false, true)]
    [InlineData("000001.buckets", true, true)]
    [InlineData("000001.seg", false, false)]
    public void Repair_does_without_any_one_file(string name, bool knownComplete, bool complete)
    {
        IndexWithHistory();
        File.Delete(Path.Combine(IndexPath, name));

        RepairReport report = SimilarityIndex.Repair(IndexPath, Destination);

        using var repaired = SimilarityIndex.Open<string>(Destination);
        Assert.Equal((knownComplete, complete), (report.IsComplete, report.Count == 99));
        Assert.Equal(Texts.Items(50, first: 50), repaired.Where(item => item.Key != "k5").TakeLast(50));
        Assert.Equal([new Match("k5", 1)], repaired.Query("newer five"));
        Assert.False(repaired.Contains("k6"));
    }

    private Dictionary<string, byte[]> IndexWithHistory()
    {
        LeavesDamage = true;
        using (var index = NewTextIndex(SmallSegments))
        {
            Fill(index, [.. Texts.Items(60), new("k5", "newer five"), .. Texts.Items(40, first: 60)]);
            index.Delete("k6");
        }

        return FilesOf(IndexPath);
    }

    private string Source(string name, Space<string> space, params KeyValuePair<string, string>[] items)
    {
        using var index = SimilarityIndex.Create(PathOf(name), space);
        index.UpsertMany(items);
        return index.Path;
    }
}
