namespace LshIndex.Tests.Faults;

/// <summary>Holds up every sync until it is opened.</summary>
internal sealed class SyncGate : IDisposable
{
    private readonly SimulatedDisk _disk;
    private readonly ManualResetEventSlim _reached = new(), _open = new();

    public SyncGate(SimulatedDisk disk) => (_disk = disk).WhileSyncing = () =>
    {
        Syncs++;
        _reached.Set();
        _open.Wait();
    };

    public int Syncs { get; private set; }

    public void WaitUntilReached() => Assert.True(_reached.Wait(Hang.Limit));

    public void Open() => _open.Set();

    public void Dispose()
    {
        _disk.WhileSyncing = null;
        Open();
    }
}
