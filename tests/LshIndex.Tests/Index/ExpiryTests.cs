using System.Text;
using LshIndex.Engine;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Index;

public sealed class ExpiryTests : IndexTest
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1), Tick = TimeSpan.FromTicks(1);
    private static readonly Space<string> ForADay = Space.Text(options: new() { MaxAge = 24 * Hour });

    private readonly FakeTimeProvider _time = new();

    private IndexOptions Options => SmallSegments with { TimeProvider = _time };

    [Fact]
    public void An_item_stops_matching_counting_and_blocking_at_its_age_exactly()
    {
        using var index = SimilarityIndex.Create(IndexPath, ForADay, Options);
        index.UpsertMany([new("a", Texts.Fresh(1)), new("b", Texts.Fresh(1)), new("renewed", Texts.Fresh(2))]);
        using var reader = SimilarityIndex.OpenRead<string>(IndexPath, Options);
        _time.Advance((24 * Hour) - Tick);
        Assert.Equal("a", index.AddIfUnique("c", Texts.Fresh(1)).DuplicateOf);
        Assert.True(index.UpsertIfUnique("renewed", Texts.Fresh(2)).Replaced);
        Assert.Equal((3, 3), (index.Count, reader.Count));

        _time.Advance(Tick);

        Assert.Equal((1, 1, 0), (index.Count, index.GetStatistics().Count, reader.Count));
        Assert.Equal(["renewed"], index.Keys);
        Assert.Empty(index.Query(Texts.Fresh(1)).Concat(reader.Query(Texts.Fresh(1))));
        Assert.Empty(index.Pairs());
        Assert.False(index.TryGet("a", out _) || index.Delete("b"));
        Assert.True(index.AddIfUnique("a", Texts.Fresh(1)).Added);
        reader.Refresh();
        Assert.Equal(["renewed", "a"], reader.Keys);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Ages_survive_reopening_backup_merge_repair_and_rebuild(bool storesContent)
    {
        var settings = new SpaceOptions { MaxAge = 24 * Hour, StoreContent = storesContent };
        using (var even = SimilarityIndex.Create(PathOf("even"), Space.Text(options: settings), Options))
        using (var odd = SimilarityIndex.Create(PathOf("odd"), even.Space, Options))
        {
            for (int hour = 0; hour < 20; hour++, _time.Advance(Hour))
            {
                Fill(hour % 2 == 0 ? even : odd, Texts.Items(10, first: 10 * hour));
            }

            odd.Delete("k199");
        }

        SimilarityIndex.MergeAsOf(_time.GetUtcNow(), IndexPath, [PathOf("odd"), PathOf("even")]);
        using (var index = SimilarityIndex.Open(IndexPath, Options))
        {
            index.Delete("k198");
            index.Backup(PathOf("backup"));
            index.Rebuild(PathOf("rebuilt"), Space.Text(0.9, options: settings));
            index.Rebuild(PathOf("for good"), Space.Text(options: settings with { MaxAge = null }));
        }

        SimilarityIndex.Repair(IndexPath, PathOf("repaired"));
        _time.Advance(4 * Hour);
        for (int expired = 10; expired < 220; expired += 30, _time.Advance(3 * Hour))
        {
            Assert.All(new[] { "index.lsh", "backup", "rebuilt", "repaired" }, name =>
                Assert.Equal(Texts.Items(198).Skip(expired).Select(item => item.Key).Order(), KeysOf(name).Order()));
        }

        Assert.Equal(198, KeysOf("for good").Length);
    }

    [Fact]
    public void Items_of_an_index_without_ages_are_as_old_as_the_rebuild()
    {
        using var index = NewTextIndex(Options);
        index.Upsert("a", Texts.Fresh(1));
        _time.Advance(100 * Hour);
        index.Rebuild(PathOf("aging"), ForADay);

        _time.Advance((24 * Hour) - Tick);
        Assert.Single(KeysOf("aging"));
        _time.Advance(Tick);
        Assert.Empty(KeysOf("aging"));
    }

    [Fact]
    public void An_expired_item_is_no_conflict_in_a_merge()
    {
        foreach (string name in new[] { "old", "new" })
        {
            _time.Advance(25 * Hour);
            using var source = SimilarityIndex.Create(PathOf(name), ForADay, Options);
            source.Upsert("key", name);
        }

        Assert.Equal(1, SimilarityIndex.MergeAsOf(_time.GetUtcNow(), IndexPath, [PathOf("old"), PathOf("new")]));
    }

    [Fact]
    public void Each_item_expires_by_the_time_that_it_was_written_at_whatever_the_clock_did_between()
    {
        var random = new Random(1);
        DateTimeOffset start = _time.GetUtcNow();
        Dictionary<string, DateTimeOffset> written = [];
        using var index = SimilarityIndex.Create(IndexPath, ForADay, Options);
        foreach ((string key, string text) in Texts.Items(300))
        {
            // Within a day, so that nothing has expired yet.
            _time.AdjustTime(
                written[key] = random.Next(4) == 0 ? start + (random.Next(20) * Hour) : _time.GetUtcNow().AddMinutes(1));
            index.Upsert(key, text);
        }

        for (int hour = 23; hour < 46; hour++)
        {
            _time.AdjustTime(start + (hour * Hour));
            Assert.Equal(written.Where(item => item.Value + (24 * Hour) > _time.GetUtcNow()).Select(item => item.Key), index.Keys);
            if (hour == 30)
            {
                index.Compact();
            }
        }
    }

    [Fact]
    public void An_item_from_a_clock_that_was_years_ahead_keeps_no_later_one_alive()
    {
        DateTimeOffset now = _time.GetUtcNow();
        using var index = SimilarityIndex.Create(IndexPath, ForADay, Options);
        _time.AdjustTime(now.AddYears(50));
        index.Upsert("from the future", Texts.Fresh(1));
        _time.AdjustTime(now);
        index.Upsert("ordinary", Texts.Fresh(2));

        _time.Advance(24 * Hour);

        Assert.Equal(["from the future"], index.Keys);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Compaction_erases_expired_items_even_from_an_idle_index(bool byItself)
    {
        using (var writer = SimilarityIndex.Create(IndexPath, ForADay, Options))
        {
            Fill(writer, Texts.Items(100).Prepend(new("the-secret-key", Texts.Fresh(0))));
        }

        Assert.Contains(FilesOf(IndexPath).Values, Leaks);
        using var index = SimilarityIndex.Open(IndexPath, Options with { AutoCompact = byItself });

        _time.AdjustTime(_time.GetUtcNow() + (24 * Hour));
        _time.Advance(Compactor.Period);
        index.Core.Writer.Compactor.WaitUntilIdle();
        if (!byItself)
        {
            index.Compact();
        }

        Assert.DoesNotContain(FilesOf(IndexPath).Values, Leaks);

        static bool Leaks(byte[] file) => Encoding.Latin1.GetString(file).Contains("the-secret-key", StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("k100")]
    [InlineData("k119")]
    public void A_damaged_item_fails_only_the_reads_that_need_it(string key)
    {
        LeavesDamage = true;
        using (var writer = SimilarityIndex.Create(IndexPath, ForADay, Options))
        {
            Fill(writer, Texts.Items(10, first: 100));
            _time.Advance(Hour);
            Fill(writer, Texts.Items(10, first: 110));
            writer.Compact();
        }

        var files = FilesOf(IndexPath);
        byte[] segment =
            files.Where(file => file.Key.EndsWith(".seg", StringComparison.Ordinal)).MaxBy(file => file.Value.Length).Value;
        segment[segment.AsSpan().IndexOf(Encoding.ASCII.GetBytes(key)) + key.Length] ^= 1;
        WriteFiles(IndexPath, files);
        _time.Advance(23 * Hour);

        using var index = SimilarityIndex.OpenRead<string>(IndexPath, Options);
        Assert.Empty(index.Query(Texts.Fresh(105)));
        Assert.Single(index.Query(Texts.Fresh(115)));
        Assert.Throws<IndexDamagedException>(() => index.Contains(key));
    }

    [Fact]
    public void Under_a_steady_stream_disk_and_memory_level_off()
    {
        var space = Space.Text(options: new() { MaxAge = 10 * Compactor.Period, Bands = 2, Rows = 4 });
        using var index = SimilarityIndex.Create(IndexPath, space, Options with { AutoCompact = true, SegmentSize = 64 << 10 });
        List<(long Disk, long Memory)> sizes = [];
        for (int period = 0; period < 120; period++)
        {
            Fill(index, Texts.Items(50, first: 50 * period), itemsACommit: 25);
            _time.Advance(Compactor.Period);
            index.Core.Writer.Compactor.WaitUntilIdle();

            // A segment may be being sealed, so a listed file can be gone.
            long disk = new DirectoryInfo(IndexPath).GetFiles().Sum(file => file.Exists ? file.Length : 0);
            sizes.Add((disk, index.GetStatistics().MemoryBytes));
        }

        // Without expiry, the last 30 periods would take three times what the first 40 do.
        Assert.Equal(450, index.Count);
        Assert.InRange(sizes[90..].Max(size => size.Disk), 1, 1.3 * sizes[..40].Max(size => size.Disk));
        Assert.InRange(sizes[90..].Max(size => size.Memory), 1, 1.3 * sizes[..40].Max(size => size.Memory));
    }

    [Theory]
    [InlineData("7d", "7d", 604_800)]
    [InlineData(" 48h ", "2d", 172_800)]
    [InlineData("1.5h", "90m", 5400)]
    [InlineData("90s", "90s", 90)]
    public void A_duration_is_stored_in_its_largest_unit(string given, string stored, int seconds)
    {
        var space = Space.FromSettings([new("max-age", given)]);

        Assert.Equal((stored, TimeSpan.FromSeconds(seconds)), (space.Settings["max-age"], space.MaxAge));
        Assert.Equal(space.Settings, Space.Text(options: new() { MaxAge = space.MaxAge }).Settings);
    }

    [Theory]
    [InlineData("")]
    [InlineData("7")]
    [InlineData("0s")]
    [InlineData("-1d")]
    [InlineData("2w")]
    [InlineData("1M")]
    [InlineData("1h30m")]
    [InlineData("99999999999999999999999999d")]
    public void A_bad_duration_is_named(string given) =>
        Assert.Matches($"max-age.*'{given}'",
            Assert.ThrowsAny<ArgumentException>(() => Space.FromSettings([new("max-age", given)])).Message);

    private string[] KeysOf(string name)
    {
        using var index = SimilarityIndex.OpenRead(PathOf(name), Options);
        return [.. index.Keys];
    }
}
