using Microsoft.Extensions.Logging;

namespace LshIndex.Hosting;

/// <summary>One index's log messages. None holds a key or an item. Their ids and names are documented, so they must not change.</summary>
internal sealed partial class IndexLog(ILogger logger, string path)
{
    public void Opened(SimilarityIndex index) => Opened(logger, path, index.IsReadOnly ? "reading" : "writing", index.Count, index.Space);

    public void Closed() => Closed(logger, path);

    public void RefreshFailed(Exception error) => RefreshFailed(logger, path, error);

    public void RefreshResumed() => RefreshResumed(logger, path);

    public void Report(IndexEvent happened)
    {
        (int id, LogLevel level) = happened.Kind switch
        {
            IndexEventKind.Recovered => (10, LogLevel.Warning),
            IndexEventKind.Sealed => (11, LogLevel.Information),
            IndexEventKind.Compacted => (12, LogLevel.Information),
            IndexEventKind.BucketMapsRebuilt => (13, LogLevel.Warning),
            IndexEventKind.CompactionFailed => (14, LogLevel.Warning),
            IndexEventKind.WriteFailed => (15, LogLevel.Error),
            IndexEventKind.ThreadUnavailable => (16, LogLevel.Warning),
            IndexEventKind.DeleteRefused => (17, LogLevel.Warning),
            _ => (19, happened.Exception is null ? LogLevel.Information : LogLevel.Warning),
        };
        LoggerMessage.Define<string, string>(level, new EventId(id, happened.Kind.ToString()), "Index {IndexPath}: {Detail}")(logger, path, happened.Message, happened.Exception);
    }

    [LoggerMessage(1, LogLevel.Information, "Index {IndexPath}: opened for {Access}, with {Count} items ({Space}).")]
    private static partial void Opened(ILogger logger, string indexPath, string access, long count, Space space);

    [LoggerMessage(2, LogLevel.Information, "Index {IndexPath}: closed.")]
    private static partial void Closed(ILogger logger, string indexPath);

    [LoggerMessage(3, LogLevel.Warning, "Index {IndexPath}: refreshing failed, so answers may be out of date. It will be tried again.")]
    private static partial void RefreshFailed(ILogger logger, string indexPath, Exception error);

    [LoggerMessage(4, LogLevel.Information, "Index {IndexPath}: refreshing works again.")]
    private static partial void RefreshResumed(ILogger logger, string indexPath);
}
