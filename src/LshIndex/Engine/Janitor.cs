using System.Collections.Concurrent;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Deletes the files that a writer no longer needs. Windows refuses while a follower has one mapped, so a refusal is
/// reported once, and the file is tried again until it is gone.
/// </summary>
internal sealed class Janitor : IDisposable
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private readonly StorageContext _context;
    private readonly Threads _threads;
    private readonly BackgroundJob _job;
    private readonly ConcurrentDictionary<string, bool> _refused = [];
    private readonly Lock _timing = new();
    private ITimer? _timer;
    private bool _closed;

    public Janitor(StorageContext context, Threads threads)
    {
        (_context, _threads) = (context, threads);
        _job = new BackgroundJob(threads, "delete", Retry);
        context.Access!.Discard = Delete;
    }

    /// <summary>The files that could not be deleted yet.</summary>
    public int Refused => _refused.Count;

    /// <summary>Tries the refused files again, and makes every deletion so far durable.</summary>
    public void Finish() => _context.Access!.IfHeld(() =>
    {
        Retry();
        _context.Folder.Files.SyncFolder(_context.Folder.Path);
    });

    /// <summary>
    /// Once all writing has ended well: deletes what was refused, and what a reader or a cancelled merge still holds.
    /// </summary>
    public void DeleteAllBut(Snapshot last)
    {
        foreach (string path in _context.Folder.Leftovers([.. last.Views.ToArray().Select(view => view.Segment.File.Number)]))
        {
            Delete(path);
        }
    }

    public void WaitUntilIdle() => _job.Wait();

    public void Dispose()
    {
        lock (_timing)
        {
            _closed = true;
            _timer?.Dispose();
        }
    }

    private void Delete(string path) => _context.Access!.IfHeld(() =>
    {
        try
        {
            _context.Folder.Delete(path);
            _refused.TryRemove(path, out _);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A temporary file holds no item, and its name may be in use again by the time of a retry.
            if (!IndexFolder.IsTemporary(Path.GetFileName(path)) && _refused.TryAdd(path, true))
            {
                StartTimer();
                _context.Events.Raise(
                    IndexEventKind.DeleteRefused,
                    $"Could not delete the old file '{path}', which may hold deleted items. "
                    + $"It is tried again whenever the index is open for writing. {error.Message}",
                    error);
            }
        }
    });

    private void Retry()
    {
        foreach (string path in _refused.Keys)
        {
            Delete(path);
        }
    }

    private void StartTimer()
    {
        lock (_timing)
        {
            if (_timer is null && !_closed)
            {
                // Without a thread for it, the files wait for the next refusal, compaction or closing.
                IndexFolder.BestEffort(() => _timer = _threads.CreateTimer(Tick));
                _timer?.Change(Period, Period);
            }
        }
    }

    private void Tick()
    {
        if (!_refused.IsEmpty)
        {
            _job.Request();
        }
    }
}
