namespace LshIndex.Engine;

/// <summary>A write that readers can see, and what its caller has yet to wait for.</summary>
/// <param name="Durable">Completes when the write counts as done.</param>
/// <param name="Sealing">Holds back a writer that outruns sealing, or memory would grow without bound.</param>
internal readonly record struct PendingWrite(Task Durable, Task Sealing)
{
    /// <summary>One after the other, since joining them would need a thread of the pool.</summary>
    public void Wait()
    {
        Sealing.GetAwaiter().GetResult();
        Durable.GetAwaiter().GetResult();
    }

    /// <summary>The token ends the wait, not the write.</summary>
    public Task WaitAsync(CancellationToken cancellation) =>
        (Sealing.IsCompleted ? Durable : Task.WhenAll(Durable, Sealing)).WaitAsync(cancellation);
}
