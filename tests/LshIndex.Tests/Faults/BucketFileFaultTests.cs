using System.Collections.Concurrent;
using System.Reflection;
using LiteDB.Engine;
using LshIndex.Concurrency;
using LshIndex.Engine;
using LshIndex.Storage;

namespace LshIndex.Tests.Faults;

public sealed class BucketFileFaultTests
{
    private readonly SimulatedDisk _disk = new();
    private readonly ConcurrentQueue<IndexEventKind> _events = [];

    [Theory]
    [InlineData("Compact")]
    [InlineData("Merge")]
    [InlineData("Backup")]
    [InlineData("Rebuild")]
    [InlineData("Pairs")]
    [InlineData("Clusters")]
    [InlineData("ClustersPreferring")]
    [InlineData("QueryMany")]
    [InlineData("Nearest")]
    public void A_cancelled_call_gives_up_rebuilding_a_bucket_file_and_the_next_one_does_it(string call)
    {
        using SimilarityIndex<string> index = OpenDamaged(withDeadItem: call == "Merge");
        using var stop = new CancellationTokenSource();
        string copy = Lifetime.FolderOn(_disk, "copy").Path;
        Dictionary<string, Action<CancellationToken>> calls = new()
        {
            ["Compact"] = token => index.Compact(null, token),
            ["Merge"] = token => index.Compact(null, token),
            ["Backup"] = token => index.Backup(copy, null, token),
            ["Rebuild"] = token => index.Rebuild(copy, index.Space, null, token),
            ["Pairs"] = token => Assert.Empty(index.Pairs(null, token)),
            ["Clusters"] = token => index.Clusters(ClusterKind.Greedy, null, token),
            ["ClustersPreferring"] = token => index.ClustersPreferring(Preference.Longest, ClusterKind.Greedy, null, token),
            ["QueryMany"] = token => Assert.Single(index.QueryMany([Texts.Fresh(3)], cancellationToken: token)),
            ["Nearest"] = token => index.Nearest(Texts.Fresh(3), 1, null, token),
        };
        CancelWhenRebuilding(stop);

        Assert.ThrowsAny<OperationCanceledException>(() => calls[call](stop.Token));

        Assert.DoesNotContain(IndexEventKind.BucketMapsRebuilt, _events);
        calls[call](default);
        Assert.Contains(IndexEventKind.BucketMapsRebuilt, _events);
        Assert.Equal([new Match("k3", 1)], index.Query(Texts.Fresh(3)));
        Assert.True(Verifier.Verify(Lifetime.FolderOn(_disk), null, default) is { Problems: [], Notes: [] });
    }

    [Fact]
    public void A_write_from_inside_a_cancelled_call_is_not_cut_short()
    {
        using SimilarityIndex<string> index = OpenDamaged(withDeadItem: false);
        using var stop = new CancellationTokenSource();
        CancelWhenRebuilding(stop);

        using (Interruption.By(stop.Token))
        {
            index.Upsert("k3", "new");
        }

        Assert.True(stop.IsCancellationRequested);
        Assert.True(index.TryGet("k3", out string text) && text == "new");
    }

    /// <summary>If it did, it would end this process.</summary>
    [Fact]
    public void A_transaction_whose_constructor_failed_never_reaches_its_finalizer()
    {
        using IFile file = _disk.Create(Path.Combine(Path.GetPathRoot(Lifetime.FolderOn(_disk).Path), "buckets"));
        using var engine = new LiteDbEngine(ChecksummedStream.ForWriting(file));

        // The constructor then fails half way, as when memory runs out in it.
        const BindingFlags Private = BindingFlags.Instance | BindingFlags.NonPublic;
        object monitor = typeof(LiteEngine).GetField("_monitor", Private).GetValue(engine.Database);
        Array.ForEach([engine.Database, monitor], owner => owner.GetType().GetField("_walIndex", Private).SetValue(owner, null));

        Assert.Throws<NullReferenceException>(engine.BeginTransaction);

        GC.Collect();
        GC.WaitForPendingFinalizers();
    }

    private void CancelWhenRebuilding(CancellationTokenSource stop) => _disk.BeforeCall = (call, path) =>
    {
        if (call == "Create" && path == IndexFolder.TemporaryPath(Lifetime.FolderOn(_disk).BucketsPath(1)))
        {
            stop.Cancel();
        }
    };

    private SimilarityIndex<string> OpenDamaged(bool withDeadItem)
    {
        using (var writer = Lifetime.Open(_disk, new() { AutoCompact = false }))
        {
            writer.UpsertMany(Texts.Items(20));
            writer.Compact();
            writer.Delete(withDeadItem ? "k0" : "absent");
        }

        using (IFile file = _disk.TryOpen(Lifetime.FolderOn(_disk).BucketsPath(1), writable: true))
        {
            file.Write(100, "damage"u8);
        }

        return Lifetime.Open(_disk, new() { AutoCompact = false, OnEvent = raised => _events.Enqueue(raised.Kind) });
    }
}
