using System.Text;
using LshIndex.Engine;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Index;

public sealed class CompactionTests : IndexTest
{
    private readonly FakeTimeProvider _time = new();

    [Fact]
    public void No_byte_of_a_deleted_item_remains_after_compacting()
    {
        // Too short to be compressed, so that they can be searched for.
        string[] secrets = ["secret-key-sealed", "secret text one", "secret-key-active", "secret text two", "secret old version"];
        using var index = NewTextIndex();
        Fill(index, [new(secrets[0], secrets[1]), new("replaced", secrets[4]), .. Texts.Items(100)]);
        index.Compact();
        Fill(index, [new(secrets[2], secrets[3]), new("replaced", "new")]);
        index.DeleteMany([secrets[0], secrets[2]]);
        Assert.All(secrets, secret => Assert.True(IsOnDisk(secret)));

        index.Compact();

        Assert.DoesNotContain(secrets, IsOnDisk);
        Assert.Equal((101, 2, 0.0, SizeOf(IndexPath) - FilesOf(IndexPath)["manifest"].Length), index.GetStatistics() is var stats ? (stats.Count, stats.Segments, stats.DeadShare, stats.Bytes) : default);

        bool IsOnDisk(string secret) => FilesOf(IndexPath).Values.Any(bytes => bytes.AsSpan().IndexOf(Encoding.UTF8.GetBytes(secret)) >= 0);
    }

    [Fact]
    public void Writes_during_a_compaction_are_not_blocked_or_undone()
    {
        using (var index = NewTextIndex(SmallSegments))
        {
            Fill(index, Texts.Items(100));

            index.Compact(new InlineProgress(progress =>
            {
                index.Delete($"k{progress.Done / 2}");
                Fill(index, Texts.Items(49, first: 51));
            }));
        }

        using var reopened = SimilarityIndex.Open<string>(IndexPath);
        Assert.Equal(Texts.Items(100).Where(item => item.Key is not ("k0" or "k50")), reopened);
    }

    [Fact]
    public void A_cancelled_compaction_leaves_nothing_behind()
    {
        using var index = NewTextIndex(SmallSegments);
        using var cancellation = new CancellationTokenSource();
        Fill(index, Texts.Items(100));

        Assert.Throws<OperationCanceledException>(() => index.Compact(new InlineProgress(_ => cancellation.Cancel()), cancellation.Token));

        Assert.Empty(SimilarityIndex.Verify(IndexPath).Notes);
        Assert.Equal(Texts.Items(100), index);
    }

    [Fact]
    public void A_delete_outlives_compaction_while_an_older_segment_holds_its_key()
    {
        using (var index = NewTextIndex(Relaxed with { TimeProvider = _time }))
        {
            index.UpsertMany(Texts.Items(100));
            index.Compact();
            index.Delete("k5");
            Fill(index, Enumerable.Repeat(KeyValuePair.Create("churn", Texts.Fresh(500)), 100));
            Tick(index);
            Assert.InRange(index.GetStatistics().DeadShare, 0.001, 0.02);
        }

        // Without the manifest's list of dead frames, only the delete itself keeps the key away.
        LeavesDamage = true;
        File.Delete(Path.Combine(IndexPath, "manifest"));
        Assert.Equal(100, SimilarityIndex.Repair(IndexPath, PathOf("repaired")).Count);
    }

    [Theory]
    [InlineData(100, 128 << 20)]
    [InlineData(3000, 128 << 20)]
    [InlineData(12_000, 1 << 20)]
    public void After_replacing_everything_ten_times_the_folder_settles_by_itself(int count, int segmentSize)
    {
        var options = Relaxed with { SegmentSize = segmentSize, TimeProvider = _time };
        using var fresh = SimilarityIndex.Create(PathOf("fresh"), Space.Text(), options);
        using var index = NewTextIndex(options);
        var items = Texts.Items(count).ToArray();
        fresh.UpsertMany(items);
        var random = new Random(1);

        for (int round = 0; round <= 10; round++)
        {
            random.Shuffle(items);
            index.UpsertMany(items);
        }

        Tick(index);
        Tick(index);

        Assert.InRange(SizeOf(IndexPath), 0, 2 * SizeOf(PathOf("fresh")));
        Assert.InRange(index.GetStatistics().MemoryBytes, 0, 2 * fresh.GetStatistics().MemoryBytes);
        Assert.Equal(items, index);
        if (OperatingSystem.IsLinux())
        {
            // One for each file but the manifest, and none for a deleted file.
            Assert.Equal(Directory.GetFiles(IndexPath).Length - 1, Directory.GetFiles("/proc/self/fd").Count(IsInIndex));
        }

        bool IsInIndex(string descriptor) => new FileInfo(descriptor).LinkTarget?.StartsWith(IndexPath, StringComparison.Ordinal) == true;
    }

    [Fact]
    public void A_damaged_segment_is_reported_and_does_not_stop_the_others_being_compacted()
    {
        LeavesDamage = true;
        using (var writer = NewTextIndex(Relaxed))
        {
            writer.UpsertMany([new("damaged", "plain words"), .. Texts.Items(100)]);
            writer.Compact();
        }

        var files = FilesOf(IndexPath);
        files["000001.seg"][files["000001.seg"].AsSpan().IndexOf("plain words"u8)] ^= 1;
        WriteFiles(IndexPath, files);
        using var index = SimilarityIndex.Open<string>(IndexPath, Relaxed with { TimeProvider = _time });

        for (int round = 0; round < 12; round++)
        {
            index.UpsertMany(Texts.Items(100));
            Tick(index);
        }

        Assert.IsType<IndexDamagedException>(index.GetStatistics().CompactionFailure);
        Assert.InRange(index.GetStatistics().Segments, 2, 4);
    }

    [Fact]
    public void An_index_that_is_only_ever_open_for_a_moment_is_compacted_too()
    {
        var options = Relaxed with { SegmentSize = 64 << 10, TimeProvider = _time };
        for (int visit = 0; visit < 45; visit++)
        {
            using var index = SimilarityIndex.OpenOrCreate(IndexPath, Space.Text(options: new() { Bands = 2, Rows = 4 }), options);
            index.UpsertMany(Texts.Items(10, first: 10 * visit));
        }

        Assert.InRange(Directory.GetFiles(IndexPath, "*.seg").Length, 1, 17);
    }

    [Fact]
    public void A_growing_index_keeps_few_segments_and_rewrites_each_item_a_few_times()
    {
        List<SegmentLoad> segments = [];
        long rewritten = 0;
        for (int added = 0; added < 10_000; added++)
        {
            segments.Add(new SegmentLoad(1000, 0, 0));
            while (CompactionPolicy.Choose([.. segments], idle: false) is Range run)
            {
                (int first, int length) = run.GetOffsetAndLength(segments.Count);
                var merged = new SegmentLoad(segments[run].Sum(segment => segment.Bytes), 0, 0);
                segments.RemoveRange(first, length);
                segments.Insert(first, merged);
                rewritten += merged.Bytes;
            }

            Assert.InRange(segments.Count, 1, CompactionPolicy.TooManySegments);
        }

        Assert.InRange(rewritten / (1000.0 * 10_000), 1, 6);
    }

    private void Tick(SimilarityIndex index)
    {
        _time.Advance(Compactor.Period);
        index.Core.Writer.Compactor.WaitUntilIdle();
    }
}
