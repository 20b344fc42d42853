using LshIndex.Storage;
using Xunit.Abstractions;

namespace LshIndex.Tests.Faults;

public sealed class PosixFaultSweepTests(ITestOutputHelper output) : FaultSweepTests(DiskRules.Posix, output)
{
    [Fact]
    public void Any_failure_with_scopes_and_ages_loses_nothing_acknowledged() => SweepALife(Fault.Once, life => life.RunWithScopesAndAges());
}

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
    [InlineData(Fault.Once)]
    [InlineData(Fault.ForGood)]
    [InlineData(Fault.DiskFull)]
    public void Any_failure_in_the_life_of_an_index_loses_nothing_acknowledged(Fault fault) => SweepALife(fault, life => life.Run());

    [Theory]
    [InlineData(Fault.Once)]
    [InlineData(Fault.ForGood)]
    [InlineData(Fault.DiskFull)]
    public void Any_failure_during_recovery_loses_nothing_acknowledged(Fault fault)
    {
        int faults = PowerCutTests.UncleanStops(rules).Sum(stop => Sweep(fault, () => stop.Disk.AfterPowerCut(new Random(0)), disk =>
        {
            IndexFolder.BestEffort(() =>
            {
                using var index = Lifetime.Open(disk);
                _ = index.Query("loads the maps");
            });
            return stop.Promised;
        }));

        Assert.InRange(faults, 10, 5000);
    }

    private protected void SweepALife(Fault fault, Action<Lifetime> run)
    {
        int faults = Sweep(fault, () => new SimulatedDisk(rules), disk =>
        {
            var life = new Lifetime(disk);
            run(life);
            return life.Promised;
        });

        Assert.InRange(faults, 100, 5000);
    }

    private int Sweep(Fault fault, Func<SimulatedDisk> newDisk, Func<SimulatedDisk, Lifetime.Promise> run)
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
                Lifetime.Promise promised = run(disk);
                disk.BeforeCall = null;
                Assert.Equal(0, disk.OpenHandles);
                Lifetime.Check(disk.AfterPowerCut(new Random(failAt)), promised);
                Lifetime.Check(disk, promised);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"After failing call {failAt}: {failed}", error);
            }

            if (failed is null)
            {
                output.WriteLine($"{fault}: {failAt - 1} calls failed in turn");
                return failAt - 1;
            }
        }
    }
}
