namespace LshIndex.Engine;

/// <summary>
/// Lets one merge run at a time, and lets closing wait for it. A merge that is inside the application's progress
/// handler is not waited for, since that handler may be what is closing the index.
/// </summary>
internal sealed class MergeTurn : IDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Lock _working = new();
    private readonly CancellationTokenSource _closing = new();
    private volatile Thread? _holder;

    public bool IsClosing => _closing.IsCancellationRequested;

    public bool IsHeldByThisThread => _holder == Thread.CurrentThread;

    /// <summary>Gives the work a progress to report to, and a token that closing cancels too.</summary>
    public void Run(
        Action<IProgress<IndexProgress>?, CancellationToken> work, IProgress<IndexProgress>? progress,
        CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        _turn.Wait(either.Token);
        try
        {
            _holder = Thread.CurrentThread;
            lock (_working)
            {
                either.Token.ThrowIfCancellationRequested();
                work(progress is null ? null : new UnwaitedProgress(this, progress), either.Token);
            }
        }
        finally
        {
            _holder = null;
            _turn.Release();
        }
    }

    /// <summary>Cancels the merge in progress. On return it will only let go of what it holds.</summary>
    public void Dispose()
    {
        _closing.Cancel();
        _working.Enter();
        _working.Exit();
    }

    private sealed class UnwaitedProgress(MergeTurn turn, IProgress<IndexProgress> progress) : IProgress<IndexProgress>
    {
        public void Report(IndexProgress value)
        {
            turn._working.Exit();
            try
            {
                progress.Report(value);
            }
            finally
            {
                turn._working.Enter();
            }

            turn._closing.Token.ThrowIfCancellationRequested();
        }
    }
}
