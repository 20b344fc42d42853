using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Storage;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Tests.Faults;

/// <summary>Files that stay when they should go, or come back.</summary>
public sealed class LeftoverTests
{
    private readonly ConcurrentQueue<IndexEvent> _events = [];
    private readonly FakeTimeProvider _time = new();

    private IndexOptions Options => new() { TimeProvider = _time, OnEvent = _events.Enqueue, AutoCompact = false };

    private IEnumerable<IndexEvent> Refusals => _events.Where(raised => raised.Kind == IndexEventKind.DeleteRefused);

    [Fact]
    public void A_marker_that_comes_back_costs_nothing()
    {
        SimulatedDisk disk = Filled(DiskRules.Posix);
        disk.Create(Lifetime.FolderOn(disk).PathOf(IndexFolder.UnfinishedName)).Dispose();

        Assert.Contains("already exists", Assert.Throws<IndexException>(() => IndexCreation.OfCopy(Lifetime.FolderOn(disk))).Message);
        using (var reader = Lifetime.OpenRead(disk))
        {
            Assert.Equal(Texts.Items(20), reader);
        }

        using var index = Lifetime.Open(disk, Options);
        Assert.Equal(Texts.Items(20), index);
        Assert.Equal(IndexEventKind.Recovered, Assert.Single(_events).Kind);
        Assert.DoesNotContain(IndexFolder.UnfinishedName, Names(disk));
    }

    [Theory]
    [InlineData(DiskRules.Posix)]
    [InlineData(DiskRules.Windows)]
    public void No_file_that_a_failed_copy_deleted_comes_back_without_its_marker(DiskRules rules)
    {
        var disk = new SimulatedDisk(rules);
        IndexFolder copy = Lifetime.FolderOn(disk, "copy");

        Assert.Throws<TimeoutException>(() => OpenIndex.Build(copy, Lifetime.TwoBands.Scheme, Options, CompactAndFail, default));

        Assert.All(Enumerable.Range(0, 64), seed =>
        {
            IndexFolder left = Lifetime.FolderOn(disk.AfterPowerCut(new Random(seed)), "copy");
            Assert.False(left.HoldsIndex);
            IndexCreation.OfCopy(left).Dispose();
        });

        static void CompactAndFail(OpenIndex draft)
        {
            var index = (SimilarityIndex<string>)SimilarityIndex.Wrap(draft);
            index.UpsertMany(Texts.Items(20));
            index.Delete("k1");
            index.Compact();
            throw new TimeoutException();
        }
    }

    [Fact]
    public void Items_under_a_marker_give_way_to_a_new_copy_but_never_to_an_empty_index()
    {
        SimulatedDisk disk = Filled(DiskRules.Posix);
        using var source = Lifetime.Open(disk);
        source.Backup(Lifetime.FolderOn(disk, "copy").Path);
        IndexFolder folder = Lifetime.FolderOn(disk, "copy");
        disk.Move(folder.ManifestPath, folder.PathOf(IndexFolder.UnfinishedName));
        string[] before = disk.List(folder.Path);

        Assert.Contains("unfinished copy", Assert.Throws<IndexException>(() => OpenIndex.OpenOrCreate(folder, Lifetime.TwoBands.Scheme, Options)).Message);

        Assert.Equal(before, disk.List(folder.Path));
        source.Backup(folder.Path);
        Assert.True(folder.HoldsIndex);
    }

    [Theory]
    [InlineData(DiskRules.Posix)]
    [InlineData(DiskRules.Windows)]
    public void A_power_cut_while_a_copy_is_taken_back_leaves_no_index(DiskRules rules)
    {
        (SimulatedDisk disk, List<SimulatedDisk> cuts, var random) = (Filled(rules), [], new Random(1));
        using var index = Lifetime.Open(disk);
        var progress = new InlineProgress(step => _ = step.Done < step.Total ? 0 : throw new OperationCanceledException());
        disk.BeforeCall = (_, _) => cuts.Add(disk.AfterPowerCut(random));

        Assert.Throws<OperationCanceledException>(() => index.Backup(Lifetime.FolderOn(disk, "copy").Path, progress));

        disk.BeforeCall = null;
        cuts.AddRange(Enumerable.Range(0, 30).Select(_ => disk.AfterPowerCut(random)));
        Assert.False(disk.FolderExists(Lifetime.FolderOn(disk, "copy").Path));
        Assert.DoesNotContain(cuts, cut => Lifetime.FolderOn(cut, "copy").HoldsIndex);
    }

    [Fact]
    public void A_file_that_a_follower_holds_is_reported_once_and_deleted_when_it_lets_go()
    {
        SimulatedDisk disk = Filled(DiskRules.Windows);
        using var index = Lifetime.Open(disk, Options);
        using var follower = Lifetime.OpenRead(disk);
        index.Delete("k0");

        index.Compact();
        Tick(index);

        Assert.Equal(3, index.GetStatistics().UndeletedFiles);
        Assert.Single(Refusals, refusal => refusal.Message.Contains("000001.seg"));
        Assert.Contains("000001.seg", Names(disk));
        follower.Refresh();
        Tick(index);
        Assert.Equal(0, index.GetStatistics().UndeletedFiles);
        Assert.Empty(Verifier.Verify(Lifetime.FolderOn(disk), null, default).Notes);
    }

    [Theory]
    [InlineData("compact")]
    [InlineData("close")]
    [InlineData("reopen")]
    public void A_refused_delete_is_also_tried_again_on(string occasion)
    {
        SimulatedDisk disk = Filled(DiskRules.Posix);
        var index = Lifetime.Open(disk, Options);
        index.Delete("k0");
        disk.BeforeCall = (call, path) => _ = call == "Delete" ? throw new UnauthorizedAccessException(path) : 0;
        index.Compact();
        if (occasion == "reopen")
        {
            index.Dispose();
            _events.Clear();
            index = Lifetime.Open(disk, Options);
        }

        Assert.Single(Refusals, refusal => refusal.Message.Contains("000001.seg"));
        disk.BeforeCall = null;

        using (index)
        {
            (occasion switch { "compact" => () => index.Compact(), "close" => index.Dispose, _ => (Action)(() => Tick(index)) })();

            Assert.DoesNotContain("000001.seg", Names(disk));
        }
    }

    [Fact]
    public void Compact_makes_an_erasure_durable()
    {
        SimulatedDisk disk = Filled(DiskRules.Posix);
        using var index = Lifetime.Open(disk, Options);
        index.Delete("k0");

        index.Compact();

        Assert.All(Enumerable.Range(0, 10), seed => Assert.DoesNotContain("000001.seg", Names(disk.AfterPowerCut(new Random(seed)))));
    }

    [Fact]
    public void Compact_mends_a_bucket_file_that_cannot_be_replaced()
    {
        SimulatedDisk disk = WithDamagedBuckets(DiskRules.Windows);
        using var index = Lifetime.Open(disk, Options);
        using var follower = Lifetime.OpenRead(disk);

        index.Compact();

        Assert.Empty(Verifier.Verify(Lifetime.FolderOn(disk), null, default).Problems);
    }

    [Fact]
    public void Compact_fails_when_it_can_write_no_bucket_file()
    {
        SimulatedDisk disk = WithDamagedBuckets(DiskRules.Posix);
        using var index = Lifetime.Open(disk, Options);
        disk.BeforeCall = (call, path) => _ = call == "Create" && path.Contains(".buckets") ? throw new IOException("No space left") : 0;

        Assert.Contains("No space left", Assert.ThrowsAny<IOException>(() => index.Compact()).Message);

        Assert.Single(index.Query(Texts.Fresh(3)));
    }

    private static string[] Names(SimulatedDisk disk) => disk.List(Lifetime.FolderOn(disk).Path);

    /// <summary>Segment 1 holds all the items, and has a bucket file.</summary>
    private static SimulatedDisk Filled(DiskRules rules)
    {
        var disk = new SimulatedDisk(rules);
        using var index = Lifetime.Open(disk, new() { AutoCompact = false });
        index.UpsertMany(Texts.Items(20));
        index.Compact();
        return disk;
    }

    private static SimulatedDisk WithDamagedBuckets(DiskRules rules)
    {
        SimulatedDisk disk = Filled(rules);
        using IFile file = disk.Files.TryOpen(Lifetime.FolderOn(disk).BucketsPath(1), writable: true);
        file.Write(9000, "damage"u8);
        return disk;
    }

    private void Tick(SimilarityIndex index)
    {
        _time.Advance(Janitor.Period);
        index.Core.Janitor.WaitUntilIdle();
    }
}
