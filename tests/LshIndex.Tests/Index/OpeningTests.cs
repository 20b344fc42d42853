namespace LshIndex.Tests.Index;

public sealed class OpeningTests : IndexTest
{
    [Fact]
    public void Reopening_needs_no_settings_and_finds_everything_again()
    {
        var space = Space.Text(0.6, Shingle.Words(2), TextFolding.StripAccents, new SpaceOptions { Recall = 0.95, Seed = 7 });
        using (var index = SimilarityIndex.Create(IndexPath, space, SmallSegments))
        {
            Fill(index, Texts.Items(100));
        }

        using var reopened = SimilarityIndex.Open<string>(IndexPath);

        Assert.Equal(space.Settings, reopened.Space.Settings);
        Assert.Equal(Texts.Items(100), reopened);
        Assert.All(Texts.Items(100), item => Assert.Equal([new Match(item.Key, 1)], reopened.Query(item.Value)));
    }

    [Fact]
    public void A_misspelt_path_is_an_error_and_makes_nothing()
    {
        Assert.Contains(IndexPath, Assert.Throws<DirectoryNotFoundException>(() => SimilarityIndex.Open<string>(IndexPath)).Message);
        Assert.Throws<DirectoryNotFoundException>(() => SimilarityIndex.OpenRead(IndexPath));
        Assert.Throws<DirectoryNotFoundException>(() => SimilarityIndex.Verify(IndexPath));
        Assert.False(Directory.Exists(IndexPath));
    }

    [Fact]
    public void Create_refuses_an_existing_index()
    {
        using (var index = NewTextIndex())
        {
            index.Upsert("a", "some text");
        }

        Assert.Contains("already exists", Assert.Throws<IndexException>(() => NewTextIndex()).Message);
        using var reopened = SimilarityIndex.OpenOrCreate(IndexPath, Space.Text());
        Assert.Equal(["a"], reopened.Keys);
    }

    [Theory]
    [InlineData("notes.txt")]
    [InlineData("manifest")]
    [InlineData("000001.seg")]
    [InlineData("manifest.tmp")]
    public void A_folder_that_holds_other_files_is_left_alone(string name)
    {
        LeavesDamage = true;
        WriteFiles(IndexPath, new() { [name] = "mine"u8.ToArray() });

        Assert.ThrowsAny<IndexException>(() => SimilarityIndex.OpenOrCreate(IndexPath, Space.Text()));

        Assert.Equal("mine", File.ReadAllText(Assert.Single(Directory.GetFiles(IndexPath))));
    }

    [Fact]
    public void Other_settings_are_refused_with_both_values()
    {
        NewTextIndex().Dispose();

        string message = Assert.Throws<IndexMismatchException>(() => SimilarityIndex.OpenOrCreate(IndexPath, Space.Text(0.7, Shingle.Words(3)))).Message;

        Assert.Contains("threshold is 0.8 (stored), not 0.7 (requested)", message);
        Assert.Contains("shingle is chars:5 (stored), not words:3 (requested)", message);
        Assert.Contains("space is text (stored), not edit", Assert.Throws<IndexMismatchException>(() => SimilarityIndex.OpenOrCreate(IndexPath, Space.Edit())).Message);
        Assert.Contains("String, not Single[]", Assert.Throws<IndexMismatchException>(() => SimilarityIndex.Open<float[]>(IndexPath)).Message);
        SimilarityIndex.Open(IndexPath).Dispose();
    }

    [Fact]
    public void Bands_from_another_tuner_are_used_and_not_compared()
    {
        var tuned = Space.Text().Scheme.Settings;
        var derived = tuned.Derived.ToDictionary(pair => pair.Key, pair => pair.Key == "bands" ? "13" : pair.Key == "rows" ? "5" : pair.Value);
        SimilarityIndex.Create(IndexPath, Space.Of(LshIndex.Spaces.SchemeCatalog.Create(new(tuned.Chosen, derived)))).Dispose();

        using var index = SimilarityIndex.OpenOrCreate(IndexPath, Space.Text());

        Assert.Equal((13, 5), (index.Space.Bands, index.Space.Rows));
    }

    [Fact]
    public void A_second_writer_is_refused_until_the_first_closes()
    {
        using (NewTextIndex())
        {
            Assert.Contains(IndexPath, Assert.Throws<IndexLockedException>(() => SimilarityIndex.Open(IndexPath)).Message);
            Assert.Throws<IndexLockedException>(() => SimilarityIndex.OpenOrCreate(IndexPath, Space.Text()));
        }

        SimilarityIndex.Open(IndexPath).Dispose();
    }

    [Fact]
    public void Impossible_options_are_refused_before_anything_is_made()
    {
        Assert.Equal("SegmentSize", Assert.Throws<ArgumentOutOfRangeException>(() => NewTextIndex(new() { SegmentSize = 1 })).ParamName);
        Assert.Equal("MemoryBudget", Assert.Throws<ArgumentOutOfRangeException>(() => NewTextIndex(new() { MemoryBudget = 0 })).ParamName);
        Assert.False(Directory.Exists(IndexPath));
    }

    [Fact]
    public async Task A_closed_index_says_so()
    {
        var index = NewTextIndex();
        await index.DisposeAsync();
        index.Dispose();

        Action[] calls =
        [
            () => _ = index.Count, () => index.Upsert("a", "b"), () => index.Query("b"), () => index.Delete("a"), () => index.Compact(),
            () => index.UpsertMany([]), () => index.AddIfUnique("a", "b"), index.Flush, () => index.Refresh(), () => _ = index.Pairs().Any(),
        ];
        Assert.All(calls, call => Assert.Throws<ObjectDisposedException>(call));
    }
}
