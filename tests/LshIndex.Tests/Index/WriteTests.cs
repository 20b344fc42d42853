namespace LshIndex.Tests.Index;

public sealed class WriteTests : IndexTest
{
    [Fact]
    public async Task Upsert_replaces_and_delete_says_whether_there_was_an_item()
    {
        using var index = NewTextIndex();
        index.Upsert("a", Texts.Fresh(1));
        await index.UpsertAsync("b", Texts.Fresh(2));
        index.Upsert("a", Texts.Fresh(3));

        Assert.Equal(["b", "a"], index.Keys);
        Assert.Empty(index.Query(Texts.Fresh(1)));
        Assert.True(await index.DeleteAsync("b"));
        Assert.False(index.Delete("b"));
        Assert.False(index.TryGet("b", out _));
        Assert.Equal(1, index.Count);
    }

    [Fact]
    public void Keys_and_texts_are_kept_exactly()
    {
        string[] keys = ["", " ", "a", "A", "a ", "\0", "é", "e\u0301", "\ud800", "\udc00", "\ufffd", "\ud800\udc00", "\udc00\ud800", "007", "7", new('é', 512)];
        var items = keys.Select(key => KeyValuePair.Create(key, $" Text\r\n{key}\ud83d")).ToArray();
        using (var index = NewTextIndex())
        {
            index.UpsertMany(items);
            index.Compact();
        }

        using var reopened = SimilarityIndex.Open<string>(IndexPath);

        Assert.True(items.SequenceEqual(reopened));
        Assert.All(items, item => Assert.True(reopened.TryGet(item.Key, out string text) && text == item.Value));
    }

    [Fact]
    public void Bad_keys_and_items_are_named_and_harm_nothing()
    {
        using var index = NewTextIndex();
        index.Upsert("a", "kept");

        Assert.Equal("key", Assert.Throws<ArgumentNullException>(() => index.Upsert(null, "text")).ParamName);
        Assert.Contains("'a' is null", Assert.Throws<ArgumentNullException>(() => index.Upsert("a", null)).Message);
        Assert.Contains("1026 bytes", Assert.Throws<ArgumentException>(() => index.Upsert(new string('é', 513), "text")).Message);
        Assert.Matches("'a'.*64 MiB", Assert.Throws<ArgumentException>(() => index.Upsert("a", new string('x', (64 << 20) + 1))).Message);

        index.Upsert("b", "still writable");
        Assert.Equal(["kept", "still writable"], index.Select(item => item.Value));
    }

    [Fact]
    public void An_item_of_several_megabytes_survives_sealing_and_reopening()
    {
        string large = Texts.Fresh(1, words: 900_000);
        using (var index = NewTextIndex())
        {
            index.UpsertMany([new("small", "small"), new("large", large), new("after", "after")]);
            Assert.Equal("large", index.AddIfUnique("again", large).DuplicateOf);
        }

        using var reopened = SimilarityIndex.Open<string>(IndexPath);
        Assert.Equal(["small", large, "after"], reopened.Select(item => item.Value));
    }

    [Fact]
    public void A_batch_applies_in_order_and_a_bad_step_stops_all_of_it()
    {
        using var index = NewTextIndex();
        var batch = new WriteBatch<string>();
        batch.Upsert("a", "first");
        batch.Upsert("b", "gone");
        batch.Upsert("a", "second");
        batch.Delete("b");
        index.Write(batch);

        batch = new WriteBatch<string>();
        batch.Delete("a");
        batch.Upsert(new string('k', 2000), "text");
        Assert.Throws<ArgumentException>(() => index.Write(batch));

        Assert.Equal([KeyValuePair.Create("a", "second")], index);
    }

    [Fact]
    public void A_streamed_write_keeps_its_order_and_counts_what_it_did()
    {
        using var index = NewTextIndex(SmallSegments with { SegmentSize = 300_000 });
        long reported = 0;

        var summary = index.UpsertMany([.. Texts.Items(3000), new("k5", "again"), new("blank", " ?! ")], new InlineProgress(progress => reported = progress.Done));

        Assert.Equal((3002, 1, 1, 3002), (summary.Stored, summary.Replaced, summary.Empty, reported));
        Assert.Equal([.. Texts.Items(3000).Select(item => item.Key).Where(key => key != "k5"), "k5", "blank"], index.Keys);
        Assert.Equal(2, index.DeleteMany(["k1", "nothing", "k2", "k1"]));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(700, true)]
    [InlineData(256, false)]
    [InlineData(1300, false)]
    public void A_streamed_write_that_fails_keeps_exactly_the_prefix_that_it_names(int failAt, bool badItem)
    {
        using (var index = NewTextIndex())
        {
            var items = Texts.Items(2000).Select((item, i) => i != failAt ? item : badItem ? new(item.Key, null) : throw new FormatException("line 7"));

            var error = Assert.Throws<PartialWriteException>(() => index.UpsertMany(items));

            Assert.Equal(failAt, error.Stored);
            Assert.Contains(badItem ? $"'k{failAt}' is null" : "line 7", error.Message);
        }

        using var reopened = SimilarityIndex.Open<string>(IndexPath);
        Assert.Equal(Texts.Items(failAt), reopened);
    }

    [Fact]
    public void A_stream_of_large_sets_is_read_only_a_little_ahead()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Set<long>(), Relaxed);
        IReadOnlyCollection<long> large = Enumerable.Range(0, 150_000).Select(i => (long)i).ToHashSet();

        // Each set is a chunk: those queued, those being prepared and those waiting to be committed.
        int room = (2 * Environment.ProcessorCount) + 30;

        index.UpsertMany(Enumerable.Range(0, 2 * room).Select(i => i - index.Count <= room ? KeyValuePair.Create($"{i}", large) : throw new InvalidOperationException("too far ahead")));

        Assert.Equal(2 * room, index.Count);
    }

    [Fact]
    public void A_cancelled_stream_says_how_far_it_got()
    {
        using var index = NewTextIndex();
        using var cancellation = new CancellationTokenSource();
        var items = Texts.Items(2000).Select((item, i) =>
        {
            if (i == 600)
            {
                cancellation.Cancel();
            }

            return item;
        });

        var error = Assert.Throws<OperationCanceledException>(() => index.UpsertMany(items, null, cancellation.Token));

        Assert.Equal(cancellation.Token, error.CancellationToken);
        Assert.Equal(600, Assert.IsType<PartialWriteException>(error.InnerException).Stored);
        Assert.Equal(600, index.Count);
    }

    [Fact]
    public async Task AddIfUnique_adds_or_names_the_best_match_and_never_overwrites()
    {
        using var index = NewTextIndex();
        string text = Texts.Fresh(1), near = Texts.Mutate(text, new Random(1));

        Assert.True(index.AddIfUnique("a", text).Added);
        var duplicate = await index.AddIfUniqueAsync("b", near);
        var taken = index.AddIfUnique("a", Texts.Fresh(2));

        Assert.Equal((false, "a", Texts.Jaccard(text, near)), (duplicate.Added, duplicate.DuplicateOf, duplicate.Score));
        Assert.Equal((false, true, null), (taken.Added, taken.KeyInUse, taken.DuplicateOf));
        Assert.Equal([KeyValuePair.Create("a", text)], index);
    }

    [Fact]
    public void AddManyIfUnique_answers_while_its_source_is_blocked()
    {
        using var index = NewTextIndex();
        using var answered = new SemaphoreSlim(0);
        List<bool> added = [];

        index.AddManyIfUnique(Conversation(), result =>
        {
            added.Add(result.Added);
            answered.Release();
        });

        Assert.Equal([true, false, false], added);

        IEnumerable<KeyValuePair<string, string>> Conversation()
        {
            for (int i = 0; i < 3; i++)
            {
                yield return new($"k{i}", "the same text");
                Assert.True(answered.Wait(TimeSpan.FromMinutes(1)));
            }
        }
    }

    [Fact]
    public void AddManyIfUnique_stops_when_its_callback_throws()
    {
        using var index = NewTextIndex();

        var error = Assert.Throws<PartialWriteException>(() => index.AddManyIfUnique(Texts.Items(1_000_000), _ => throw new IOException("closed pipe")));

        Assert.Equal("closed pipe", error.InnerException.Message);
        Assert.Equal(index.Count, error.Stored);
    }
}
