using Xunit.Abstractions;

namespace LshIndex.Tests.Faults;

/// <summary>Cuts the power before each call that changes the disk.</summary>
public sealed class PowerCutTests(ITestOutputHelper output)
{
    private const int CutsACall = 4;

    [Theory]
    [InlineData(DiskRules.Posix, Life.Texts, 500)]
    [InlineData(DiskRules.Posix, Life.ScopesAndAges, 200)]
    [InlineData(DiskRules.Posix, Life.Passages, 100)]
    [InlineData(DiskRules.Posix, Life.Entities, 100)]
    [InlineData(DiskRules.Windows, Life.Texts, 500)]
    [InlineData(DiskRules.Windows, Life.ScopesAndAges, 200)]
    [InlineData(DiskRules.Windows, Life.Passages, 100)]
    [InlineData(DiskRules.Windows, Life.Entities, 100)]
    public void What_reopens_is_a_prefix_of_history_with_every_acknowledged_write(DiskRules rules, Life life, int leastCuts)
    {
        var cuts = CutsInALifetime(new SimulatedDisk(rules), life);

        output.WriteLine($"{cuts.Count} power cuts");
        Assert.InRange(cuts.Count, leastCuts, 20_000);
        Assert.All(cuts, cut => Aftermath.Check(cut.Disk, cut.Promised));
    }

    [Theory]
    [InlineData(DiskRules.Posix)]
    [InlineData(DiskRules.Windows)]
    public void A_second_cut_during_recovery_changes_nothing_of_that(DiskRules rules)
    {
        foreach (Cut stop in UncleanStops(rules))
        {
            var cuts = RecordCuts(stop.Disk, () => stop.Promised);
            using (var index = Lifetime.Open(stop.Disk))
            {
                index.Query("loads the maps");
            }

            Assert.NotEmpty(cuts);
            Assert.All(cuts, cut => Aftermath.Check(cut.Disk, cut.Promised));
        }
    }

    [Theory]
    [InlineData("Sync", ".seg")]
    [InlineData("Sync", "manifest.tmp")]
    [InlineData("Sync", ".buckets.tmp")]
    [InlineData("SyncFolder", "index")]
    [InlineData("SyncFolder", "data")]
    public void The_sweep_fails_when_a_sync_is_removed(string call, string pathEnd)
    {
        var disk = new SimulatedDisk { IgnoresSync = (name, path) => name == call && path.EndsWith(pathEnd, StringComparison.Ordinal) };

        var cuts = CutsInALifetime(disk);

        Assert.Contains(cuts, cut => Record.Exception(() => Aftermath.Check(cut.Disk, cut.Promised)) is not null);
    }

    /// <summary>Disks with work for recovery: a torn tail, an unfinished manifest, missing bucket maps.</summary>
    internal static IEnumerable<Cut> UncleanStops(DiskRules rules)
    {
        var cuts = CutsInALifetime(new SimulatedDisk(rules)).Where(cut => cut.Promised.States[0].Count > 5 && cut.Promised.Copies.IsEmpty).ToList();
        return new[] { ".seg", "manifest.tmp", ".buckets.tmp" }.SelectMany(end => cuts.Where(cut => cut.Call == "Sync" && cut.Path.EndsWith(end, StringComparison.Ordinal)).Take(2));
    }

    private static List<Cut> CutsInALifetime(SimulatedDisk disk, Life kind = Life.Texts)
    {
        var life = new Lifetime(disk);
        var cuts = RecordCuts(disk, () => life.Promised);
        life.Run(kind);
        return cuts;
    }

    private static List<Cut> RecordCuts(SimulatedDisk disk, Func<Lifetime.Promise> promised)
    {
        (List<Cut> cuts, var random) = ([], new Random(1));
        disk.BeforeCall = (call, path) =>
        {
            if (call is not ("Read" or "Length" or "List" or "TryOpen" or "FolderExists" or "Map"))
            {
                cuts.AddRange(Enumerable.Range(0, call == "Write" ? 1 : CutsACall).Select(_ => new Cut(call, path, disk.AfterPowerCut(random), promised())));
            }
        };
        return cuts;
    }

    internal sealed record Cut(string Call, string Path, SimulatedDisk Disk, Lifetime.Promise Promised);
}
