using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace LshIndex.Hosting;

/// <summary>
/// Ties an index to the host's life. The host constructs all its hosted services before it starts the first, so opening here
/// comes before the server listens, whatever the order of registration.
/// </summary>
internal sealed class HostedIndex<T> : IHostedLifecycleService, IDisposable
{
    private readonly IndexLog _log;
    private int _closed;

    public HostedIndex(IndexSettings settings, IServiceProvider services)
    {
        string path = Path.GetFullPath(Path.Combine(services.GetService<IHostEnvironment>()?.ContentRootPath ?? "", settings.Path));
        _log = new IndexLog(services.GetService<ILoggerFactory>()?.CreateLogger("LshIndex") ?? NullLogger.Instance, path);
        IndexOptions options = settings.Options with
        {
            OnEvent = _log.Report + settings.Options.OnEvent,
            TimeProvider = settings.Options.TimeProvider == TimeProvider.System ? services.GetService<TimeProvider>() ?? TimeProvider.System : settings.Options.TimeProvider,
        };
        try
        {
            Index = (settings with { Path = path, Options = options }).Open<T>();
        }
        catch (ArgumentException error)
        {
            throw IndexSettings.Invalid($"The options of the index '{path}' are invalid: {error.Message}");
        }

        _log.Opened(Index);
        if (settings.ReadOnly && settings.RefreshInterval > TimeSpan.Zero)
        {
            Refresher = new Refresher(Index, settings.RefreshInterval, options.TimeProvider, _log);
        }
    }

    public SimilarityIndex<T> Index { get; }

    public Refresher? Refresher { get; }

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Runs once the server has drained and every service has stopped. It flushes even when the host's time is up.</summary>
    public Task StoppedAsync(CancellationToken cancellationToken) => Task.Run(Dispose, CancellationToken.None);

    public void Dispose()
    {
        Refresher?.Dispose();
        Index.Dispose();
        if (Interlocked.Exchange(ref _closed, 1) == 0)
        {
            _log.Closed();
        }
    }
}
