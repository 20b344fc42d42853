namespace LshIndex.Hosting;

/// <summary>Refreshes a read-only index on a timer. After a failure the index answers as it last did, and the timer goes on.</summary>
internal sealed class Refresher : IDisposable
{
    private readonly SimilarityIndex _index;
    private readonly IndexLog _log;
    private readonly ITimer _timer;
    private volatile Exception? _failure;
    private int _busy;

    public Refresher(SimilarityIndex index, TimeSpan interval, TimeProvider clock, IndexLog log)
    {
        (_index, _log) = (index, log);
        _timer = clock.CreateTimer(_ => Tick(), null, interval, interval);
    }

    /// <summary>Why the latest refresh failed; null once one succeeds.</summary>
    public Exception? Failure => _failure;

    public void Dispose() => _timer.Dispose();

    private void Tick()
    {
        if (Interlocked.Exchange(ref _busy, 1) == 1)
        {
            return;
        }

        try
        {
            Refresh();
        }
        catch (Exception)
        {
            // The logger threw, which from a timer would end the process.
        }
        finally
        {
            Volatile.Write(ref _busy, 0);
        }
    }

    private void Refresh()
    {
        try
        {
            _index.Refresh();
            if (Interlocked.Exchange(ref _failure, null) is not null)
            {
                _log.RefreshResumed();
            }
        }
        catch (ObjectDisposedException)
        {
            // The host is closing the index.
        }
        catch (Exception error)
        {
            if (Interlocked.Exchange(ref _failure, error) is null)
            {
                _log.RefreshFailed(error);
            }
        }
    }
}
