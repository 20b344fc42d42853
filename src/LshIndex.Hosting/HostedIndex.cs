using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace LshIndex.Hosting;

/// <summary>Owns an index for the container, which disposes its singletons from the last made to the first.</summary>
internal sealed class HostedIndex<T> : IDisposable
{
    private readonly IndexLog _log;
    private int _closed, _handedOut;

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

    /// <summary>
    /// The container disposes the index once for each type that it was asked for, in the place of that first request. So the
    /// first request makes the other too, before any service that uses the index exists.
    /// </summary>
    public SimilarityIndex<T> HandOut(Action requestOtherType)
    {
        if (Interlocked.Exchange(ref _handedOut, 1) == 0)
        {
            requestOtherType();
        }

        return Index;
    }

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
