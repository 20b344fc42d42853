using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Faults;

public sealed class AsyncWriteTests
{
    private readonly SimulatedDisk _disk = new();

    private static IndexOptions TinySegments => new() { SegmentSize = 2 << 10, AutoCompact = false, TimeProvider = new FakeTimeProvider() };

    [Theory]
    [InlineData(Durability.Full)]
    [InlineData(Durability.Relaxed)]
    public async Task A_stalled_disk_blocks_no_caller_while_segments_roll(Durability durability)
    {
        using var index = Lifetime.Open(_disk, TinySegments with { Durability = durability });
        using var gate = new SyncGate(_disk);
        Task[] writes = [];

        await Hang.MustNot(() => writes = [.. Texts.Items(40).Select(item => index.UpsertAsync(item.Key, item.Value))]);

        // Even a relaxed write waits until a recovery would find its segment.
        Assert.Equal(Texts.Items(40), index);
        Assert.InRange(index.GetStatistics().Segments, 4, 40);
        Assert.False(writes[^1].IsCompleted);
        gate.Open();
        await Task.WhenAll([.. writes, index.FlushAsync()]).WaitAsync(Hang.Limit);
        using var recovered = Lifetime.Open(_disk.AfterPowerCut(new Random(1)));
        Assert.Equal(Texts.Items(40), recovered);
    }

    [Fact]
    public async Task No_sync_happens_under_the_lock_that_writers_need()
    {
        var index = Lifetime.Open(_disk, TinySegments);
        ConcurrentQueue<Task> writes = [];
        _disk.WhileSyncing = () =>
        {
            if (writes.Count < 60)
            {
                var caller = new Thread(() => writes.Enqueue(index.DeleteAsync("absent")));
                caller.Start();
                Assert.True(caller.Join(Hang.Limit));
            }
        };

        Texts.Items(10).ToList().ForEach(item => index.Upsert(item.Key, item.Value));
        index.Compact();
        _disk.WhileSyncing = null;

        await Task.WhenAll(writes);
        index.Dispose();
        Assert.InRange(writes.Count, 15, 59);
    }

    [Fact]
    public async Task A_cancelled_token_prevents_a_write_and_a_later_cancellation_ends_only_the_wait()
    {
        using var index = Lifetime.Open(_disk, TinySegments);
        index.Upsert("old", "text");
        using var gate = new SyncGate(_disk);
        using var stop = new CancellationTokenSource();
        var batch = new WriteBatch<string>();
        batch.Upsert("batch", "three");

        Assert.All(Calls(new CancellationToken(canceled: true)), call => Assert.True(call.IsCanceled));
        Assert.Equal(["old"], index.Keys);
        Task[] waiting = Calls(stop.Token);
        Task bystander = index.FlushAsync();
        await stop.CancelAsync();

        await Assert.AllAsync(waiting, call => Assert.ThrowsAnyAsync<OperationCanceledException>(() => call.WaitAsync(Hang.Limit)));
        Assert.False(bystander.IsCompleted);
        gate.Open();
        await bystander;
        using var recovered = Lifetime.Open(_disk.AfterPowerCut(new Random(1)));
        Assert.Equal(["upsert", "unique", "batch"], recovered.Keys);

        Task[] Calls(CancellationToken token) =>
        [
            index.UpsertAsync("upsert", "one", token), index.AddIfUniqueAsync("unique", "two", token),
            index.WriteAsync(batch, token), index.DeleteAsync("old", token), index.FlushAsync(token),
        ];
    }
}
