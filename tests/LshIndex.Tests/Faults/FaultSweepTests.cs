using LshIndex.Storage;
using Xunit.Abstractions;

namespace LshIndex.Tests.Faults;

public sealed class PosixFaultSweepTests(ITestOutputHelper output) : FaultSweepTests(DiskRules.Posix, output);

public sealed class WindowsFaultSweepTests(ITestOutputHelper output) : FaultSweepTests(DiskRules.Windows, output);

/// <summary>Fails each call of the file system in turn, raising the number until no fault fires.</summary>
public abstract class FaultSweepTests(DiskRules rules, ITestOutputHelper output)
{
    // Reading an open file is half of all calls, and the same under either rules.
    private readonly bool _failsReads = rules == DiskRules.Posix || Environment.GetEnvironmentVariable("LSHINDEX_FULL_SWEEP") is not null;

    public enum Fault
    {
        Once,
        ForGood,
        DiskFull,
    }

    [Theory]
    [InlineData(Life.Texts, Fault.Once)]
    [InlineData(Life.Texts, Fault.ForGood)]
    [InlineData(Life.Texts, Fault.DiskFull)]
    [InlineData(Life.ScopesAndAges, Fault.Once)]
    [InlineData(Life.Passages, Fault.Once)]
    [InlineData(Life.Entities, Fault.Once)]
    public void Any_failure_in_the_life_of_an_index_loses_nothing_acknowledged(Life life, Fault fault)
    {
        // The stages before the one that fails are lived once, and each run starts from a copy of what they left.
        Action<Lifetime>[] stages = Lifetime.StagesOf(life);
        var soundDisk = new SimulatedDisk(rules);
        (var sound, int faults) = (new Lifetime(soundDisk), 0);
        foreach ((int number, Action<Lifetime> stage) in stages.Index())
        {
            faults += Sweep(fault, soundDisk.Fork, (disk, hasFailed) =>
            {
                var rest = new Lifetime(disk) { Promised = sound.Promised };
                rest.Run(stage);
                Array.ForEach(hasFailed() ? stages[(number + 1)..] : [], rest.Run);
                return rest.Promised;
            });
            sound.Run(stage);
        }

        output.WriteLine($"{faults} calls failed in turn");
        Assert.InRange(faults, life is Life.Texts or Life.ScopesAndAges ? 100 : 50, 5000);
    }

    [Theory]
    [InlineData(Fault.Once)]
    [InlineData(Fault.ForGood)]
    [InlineData(Fault.DiskFull)]
    public void Any_failure_during_recovery_loses_nothing_acknowledged(Fault fault)
    {
        int faults = PowerCutTests.UncleanStops(rules).Sum(stop => Sweep(fault, stop.Disk.Fork, (disk, _) =>
        {
            IndexFolder.BestEffort(() =>
            {
                using var index = Lifetime.Open(disk);
                index.Query("loads the maps");
            });
            return stop.Promised;
        }));

        output.WriteLine($"{faults} calls failed in turn");
        Assert.InRange(faults, 10, 5000);
    }

    /// <summary>A run gets its disk, and can ask whether the fault has fired. Returns the number of faults.</summary>
    private int Sweep(Fault fault, Func<SimulatedDisk> newDisk, Func<SimulatedDisk, Func<bool>, Lifetime.Promise> run)
    {
        for (int failAt = 1; ; failAt++)
        {
            (SimulatedDisk disk, int calls, string? failed) = (newDisk(), 0, null);
            disk.FailedSyncDropsWrites = fault == Fault.Once;
            disk.BeforeCall = (call, path) =>
            {
                bool counts = fault == Fault.DiskFull ? call is "Write" or "Create" or "CreateFolder" : _failsReads || call is not ("Read" or "Length");
                if (counts && (++calls == failAt || (calls > failAt && fault != Fault.Once)))
                {
                    failed ??= $"{call} {path}";
                    throw new IOException(fault == Fault.DiskFull ? "No space left on device" : "Input/output error");
                }
            };
            try
            {
                Lifetime.Promise promised = run(disk, () => failed is not null);
                disk.BeforeCall = null;
                Assert.Equal(0, disk.OpenHandles);
                Aftermath.Check(disk.AfterPowerCut(new Random(failAt)), promised);
                Aftermath.Check(disk, promised);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"After failing call {failAt} of a stage: {failed}", error);
            }

            if (failed is null)
            {
                return failAt - 1;
            }
        }
    }
}
