using System.Collections.Concurrent;
using LshIndex.Engine;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Faults;

public sealed class DurabilityTests
{
    private readonly SimulatedDisk _disk = new();
    private readonly ConcurrentQueue<IndexEvent> _events = [];
    private readonly FakeTimeProvider _time = new();

    private IndexOptions Options => new() { TimeProvider = _time, OnEvent = _events.Enqueue };

    [Fact]
    public async Task Waiting_writers_share_a_flush_and_none_is_answered_before_it()
    {
        using var index = Lifetime.Open(_disk, Options);
        using var gate = new SyncGate(_disk);

        Task first = index.UpsertAsync("first", Texts.Fresh(0));
        gate.WaitUntilReached();
        Task<AddResult> duplicate = index.AddIfUniqueAsync("copy", Texts.Fresh(0));
        Task[] writes = [.. Texts.Items(50, first: 1).Select(item => index.UpsertAsync(item.Key, item.Value))];

        Assert.DoesNotContain(writes.Append(first).Append(duplicate), write => write.IsCompleted);
        gate.Open();
        await Task.WhenAll([first, .. writes]);
        Assert.Equal("first", (await duplicate).DuplicateOf);
        Assert.Equal(2, gate.Syncs);
        Assert.Equal(51, CountAfterPowerCut());
    }

    [Fact]
    public void After_a_failed_flush_the_index_says_why_still_answers_and_reopens()
    {
        using (var index = Lifetime.Open(_disk, Options))
        {
            index.Upsert("a", Texts.Fresh(1));
            FailOn("Sync", ".seg");

            Assert.Contains("the disk is on fire", Assert.Throws<IndexException>(() => index.Upsert("b", Texts.Fresh(2))).Message);
            _disk.BeforeCall = null;

            Assert.Matches("refuses writes until it is reopened.*the disk is on fire", Assert.Throws<IndexException>(() => index.Delete("a")).Message);
            Assert.Throws<IndexException>(() => index.AddIfUnique("c", Texts.Fresh(2)));
            Assert.Equal("the disk is on fire", index.WriteFailure.Message);
            Assert.Equal(IndexEventKind.WriteFailed, Assert.Single(_events).Kind);
            Assert.Single(index.Query(Texts.Fresh(1)));
        }

        using var reopened = Lifetime.Open(_disk);
        Assert.True(reopened.Delete("a"));
    }

    [Fact]
    public void Relaxed_writes_do_not_wait_and_are_flushed_within_a_second()
    {
        using var index = Lifetime.Open(_disk, Options with { Durability = Durability.Relaxed });
        using var gate = new SyncGate(_disk);

        Texts.Items(20).ToList().ForEach(item => index.Upsert(item.Key, item.Value));
        Assert.Equal(0, gate.Syncs);
        Assert.InRange(CountAfterPowerCut(), 0, 19);
        _time.Advance(TimeSpan.FromSeconds(1));
        gate.WaitUntilReached();
        gate.Open();
        index.Flush();

        Assert.Equal((1, 20), (gate.Syncs, CountAfterPowerCut()));
    }

    [Fact]
    public void Compaction_never_drops_an_item_for_a_replacement_that_is_not_on_the_disk()
    {
        using var index = Lifetime.Open(_disk, Options with { Durability = Durability.Relaxed });
        index.UpsertMany(Texts.Items(20));
        index.Delete("k0");

        index.Compact(new InlineProgress(_ => index.Upsert("k1", "replaced meanwhile")));

        Assert.All(Enumerable.Range(0, 20), seed => Assert.Equal(19, CountAfterPowerCut(seed)));
    }

    [Fact]
    public void A_failed_background_compaction_is_reported_harms_nothing_and_is_tried_again()
    {
        using var index = Lifetime.Open(_disk, Options);
        index.UpsertMany(Texts.Items(100));
        index.Compact();
        index.Core.Writer.Compactor.WaitUntilIdle();
        index.DeleteMany(Texts.Items(50).Select(item => item.Key));
        FailOn("Create", ".seg");

        Tick(index);

        Assert.Equal("the disk is on fire", index.GetStatistics().CompactionFailure.Message);
        Assert.Contains(_events, raised => raised.Kind == IndexEventKind.CompactionFailed);
        index.Upsert("still", "writable");
        _disk.BeforeCall = null;
        Tick(index);
        Assert.Null(index.GetStatistics().CompactionFailure);
        Assert.InRange(index.GetStatistics().DeadShare, 0, 0.1);
    }

    [Fact]
    public void An_index_on_read_only_media_is_read_without_a_single_change()
    {
        using (var writer = Lifetime.Open(_disk))
        {
            writer.UpsertMany(Texts.Items(20));
        }

        _disk.Delete(Lifetime.FolderOn(_disk).BucketsPath(1));
        _disk.BeforeCall = (call, _) => Assert.Contains(call, new[] { "FolderExists", "List", "TryOpen", "Length", "Read", "Map" });
        using var index = (SimilarityIndex<string>)SimilarityIndex.Wrap(OpenIndex.Open(Lifetime.FolderOn(_disk), Options, writable: false));

        Assert.Equal([new Match("k3", 1)], index.Query(Texts.Fresh(3)));
        Assert.Contains("reading only", Assert.Throws<NotSupportedException>(() => index.Delete("k3")).Message);
    }

    [Fact]
    public void A_reader_that_is_ahead_of_sealing_takes_up_the_bucket_file_later()
    {
        using (var writer = Lifetime.Open(_disk))
        {
            writer.UpsertMany(Texts.Items(20));
        }

        string buckets = Lifetime.FolderOn(_disk).BucketsPath(1);
        _disk.Move(buckets, buckets + ".tmp");
        using var reader = (SimilarityIndex<string>)SimilarityIndex.Wrap(OpenIndex.Open(Lifetime.FolderOn(_disk), Options, writable: false));
        Assert.Single(reader.Query(Texts.Fresh(3)));
        long withoutFile = reader.GetStatistics().Bytes;
        _disk.Move(buckets + ".tmp", buckets);

        reader.Refresh();

        Assert.Single(reader.Query(Texts.Fresh(3)));
        Assert.True(reader.GetStatistics() is { MemoryBytes: > 0 } statistics && statistics.Bytes > withoutFile);
        Assert.Empty(_events);
    }

    [Fact]
    public async Task Damage_to_a_commit_whose_flush_overlapped_the_next_is_no_torn_write()
    {
        using var index = Lifetime.Open(_disk, Options);
        using (var gate = new SyncGate(_disk))
        {
            Task first = index.UpsertAsync("first", Texts.Fresh(0));
            gate.WaitUntilReached();
            Task second = index.UpsertAsync("second", Texts.Fresh(1));
            gate.Open();
            await Task.WhenAll(first, second);
        }

        using var segment = _disk.TryOpen(Lifetime.FolderOn(_disk).SegmentPath(1), writable: true);
        segment.Write(segment.Length / 2 - 60, "damage"u8);

        Assert.Throws<IndexDamagedException>(() => OpenIndex.Open(Lifetime.FolderOn(_disk), new(), writable: false));
    }

    [Fact]
    public void Verify_reports_a_read_error_and_repair_reads_past_it()
    {
        using (var index = Lifetime.Open(_disk, Options))
        {
            index.UpsertMany(Texts.Items(100));
        }

        _disk.BadSector = (Lifetime.FolderOn(_disk).SegmentPath(1), 10_000);

        Assert.Contains("000001.seg' cannot be read", Assert.Single(Verifier.Verify(Lifetime.FolderOn(_disk), null, default).Problems));
        RepairReport report = Repair.Write(Lifetime.FolderOn(_disk), Lifetime.FolderOn(_disk, "repaired"), null, default);
        Assert.False(report.IsComplete);
        Assert.InRange(report.Count, 85, 95);
    }

    private void Tick(SimilarityIndex index)
    {
        _time.Advance(Compactor.Period);
        index.Core.Writer.Compactor.WaitUntilIdle();
    }

    private void FailOn(string failing, string pathEnd) => _disk.BeforeCall = (call, path) =>
    {
        if (call == failing && path.EndsWith(pathEnd, StringComparison.Ordinal))
        {
            throw new IOException("the disk is on fire");
        }
    };

    private long CountAfterPowerCut(int seed = 1)
    {
        using var index = Lifetime.Open(_disk.AfterPowerCut(new Random(seed)));
        return index.Count;
    }
}
