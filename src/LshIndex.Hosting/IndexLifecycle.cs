using Microsoft.Extensions.Hosting;

namespace LshIndex.Hosting;

/// <summary>
/// An index's hosted service. The host constructs all of them before it starts the first, so the index is open before the
/// server listens, whatever the order of registration. It is not disposable, or the container would close the index ahead of
/// the services that were made earlier.
/// </summary>
internal sealed class IndexLifecycle(SimilarityIndex index, Refresher? refresher) : IHostedLifecycleService
{
    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Flushes even when the host's time is up, since a host that has stopped may never be disposed.</summary>
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        refresher?.Dispose();
        try
        {
            await (index.IsReadOnly ? Task.CompletedTask : index.FlushAsync(CancellationToken.None)).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IndexException or ObjectDisposedException)
        {
            // A failed flush has been logged, and closing has flushed.
        }
    }
}
