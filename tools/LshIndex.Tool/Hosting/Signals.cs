using System.Runtime.InteropServices;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Hosting;

/// <summary>
/// Turns Ctrl-C and its kin into cancellation, and holds the signal back until the verb has stopped and tidied up. The process
/// then dies of the signal, which is how a shell knows to leave a loop. A verb that does not stop soon, or by a second signal,
/// loses its temporary files all the same; an index survives that as it does a kill.
/// </summary>
internal sealed class Signals : IDisposable
{
    // Leaves time to remove large temporary files, and still be gone within a second.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan LongestSaying = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestTidying = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource _source = new();
    private readonly TaskCompletionSource _stopped = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Signals() => _registrations = Array.ConvertAll([PosixSignal.SIGHUP, PosixSignal.SIGINT, PosixSignal.SIGTERM], signal => PosixSignalRegistration.Create(signal, Stop));

    public CancellationToken Cancellation => _source.Token;

    /// <summary>Where to say that the run was interrupted, if the verb does not stop in time to say so.</summary>
    public Messages? Messages { get; set; }

    public void Dispose()
    {
        _stopped.SetResult();
        if (_source.IsCancellationRequested)
        {
            // Returning from Main now would race the signal.
            Thread.Sleep(LongestTidying);
        }

        Array.ForEach(_registrations, registration => registration.Dispose());
    }

    private void Stop(PosixSignalContext context)
    {
        if (!_source.IsCancellationRequested)
        {
            _ = _source.CancelAsync();
            if (!_stopped.Task.Wait(Patience) && Messages is { } messages)
            {
                // On a thread that can be left behind, since standard error may be a full pipe.
                var saying = new Thread(messages.SayInterrupted) { IsBackground = true };
                saying.Start();
                saying.Join(LongestSaying);
            }
        }

        Scratch.RemoveAll();
    }
}
