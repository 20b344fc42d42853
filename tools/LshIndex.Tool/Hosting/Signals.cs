using System.Runtime.InteropServices;

namespace LshIndex.Tool.Hosting;

/// <summary>
/// Turns Ctrl-C and its kin into cancellation. If the verb does not stop soon, or a second signal comes, the process removes
/// its temporary files and exits; an index survives that as it does a kill.
/// </summary>
internal sealed class Signals : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private Timer? _deadline;

    public Signals() => _registrations = [Register(PosixSignal.SIGHUP, 1), Register(PosixSignal.SIGINT, 2), Register(PosixSignal.SIGTERM, 15)];

    public CancellationToken Cancellation => _source.Token;

    /// <summary>128 plus the signal's number, as shells report it.</summary>
    public int ExitStatus { get; private set; } = Tool.ExitStatus.Interrupted;

    public void Dispose()
    {
        Array.ForEach(_registrations, registration => registration.Dispose());
        _deadline?.Dispose();
    }

    private PosixSignalRegistration Register(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        ExitStatus = 128 + number;
        if (_source.IsCancellationRequested)
        {
            Abandon();
        }

        _deadline = new Timer(_ => Abandon(), null, Patience, Timeout.InfiniteTimeSpan);
        _ = _source.CancelAsync();
    });

    private void Abandon()
    {
        Scratch.RemoveAll();
        Environment.Exit(ExitStatus);
    }
}
