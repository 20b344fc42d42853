using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Flushes the active segment for any number of waiting writers at once. Commits are numbered by tickets; one thread of its own
/// does the flushing, so that waiters need none. After one failure no flush counts again, because the system may have dropped the pages.
/// </summary>
/// <param name="afterSync">Called after a flush, before its waiters are answered.</param>
/// <param name="onFailure">Called when a flush fails. Returns what the waiters are told.</param>
internal sealed class GroupSync(Action afterSync, Func<Exception, Exception> onFailure) : IDisposable
{
    private readonly object _state = new();
    private readonly Lock _syncing = new();
    private IFile? _file;
    private (long Ticket, long Length) _written, _synced;
    private TaskCompletionSource? _next;
    private (long Ticket, Task Done)? _running;
    private Exception? _failure;
    private Thread? _thread;
    private bool _closed;

    /// <summary>How much of the active segment is on the disk.</summary>
    public long SyncedLength => Read(() => _synced.Length);

    public long SyncedTicket => Read(() => _synced.Ticket);

    public long LatestTicket => Read(() => _written.Ticket);

    /// <summary>Moves on to a file that is on the disk as far as it goes. Nothing may be waiting to be flushed.</summary>
    public void Follow(IFile file, long length)
    {
        lock (_syncing)
        {
            lock (_state)
            {
                _file = file;
                _written = _synced = (_written.Ticket, length);
            }
        }
    }

    /// <summary>Notes that the file has grown to this length by a commit, or by a note that nobody waits for. Returns the latest ticket.</summary>
    public long Wrote(long length, bool isCommit)
    {
        lock (_state)
        {
            _written = (_written.Ticket + (isCommit ? 1 : 0), length);
            return _written.Ticket;
        }
    }

    /// <summary>Completes when the commit with this ticket, and every earlier one, is on the disk.</summary>
    public Task WhenSynced(long ticket)
    {
        lock (_state)
        {
            if (ticket <= _synced.Ticket)
            {
                return Task.CompletedTask;
            }

            if (_failure is not null || _closed)
            {
                return Task.FromException(_failure ?? SnapshotSource.Closed());
            }

            if (ticket <= _running?.Ticket)
            {
                return _running.Value.Done;
            }

            if (_next is null)
            {
                _next = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                _thread ??= BackgroundThread.Start("flush", Serve);
                Monitor.Pulse(_state);
            }

            return _next.Task;
        }
    }

    /// <summary>Flushes everything written so far, on the calling thread.</summary>
    public void SyncNow()
    {
        lock (_syncing)
        {
            ((long Ticket, long Length) target, Exception? failure) = Read(() => (_written, _failure));
            if (failure is not null)
            {
                throw failure;
            }

            if (target != _synced)
            {
                SyncFile(target.Length);
                lock (_state)
                {
                    _synced = target;
                }
            }
        }
    }

    /// <summary>Serves those who are already waiting, then stops.</summary>
    public void Dispose()
    {
        lock (_state)
        {
            _closed = true;
            Monitor.Pulse(_state);
        }

        _thread?.Join();
    }

    private T Read<T>(Func<T> read)
    {
        lock (_state)
        {
            return read();
        }
    }

    private void SyncFile(long length)
    {
        try
        {
            _file!.Sync();
        }
        catch (Exception error)
        {
            IndexFolder.BestEffort(() => WriteAgain(_synced.Length, length));
            Exception failure = onFailure(error);
            lock (_state)
            {
                _failure = failure;
            }

            throw failure;
        }
    }

    /// <summary>
    /// Linux marks pages clean when their write-back fails. The next writer would find them in the cache, sync, and build on
    /// bytes that never reached the disk. Writing them again makes that sync cover them.
    /// </summary>
    private void WriteAgain(long offset, long end)
    {
        var buffer = new byte[1 << 16];
        for (int read; offset < end && (read = _file!.Read(offset, buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - offset)))) > 0; offset += read)
        {
            _file.Write(offset, buffer.AsSpan(0, read));
        }
    }

    private void Serve()
    {
        while (NextRound() is TaskCompletionSource round)
        {
            try
            {
                SyncNow();
                afterSync();
                round.SetResult();
            }
            catch (Exception error)
            {
                round.SetException(error);

                // A flush that was started in passing has no waiter to observe this.
                _ = round.Task.Exception;
            }
        }
    }

    private TaskCompletionSource? NextRound()
    {
        lock (_state)
        {
            _running = null;
            while (_next is null && !_closed)
            {
                Monitor.Wait(_state);
            }

            (TaskCompletionSource? round, _next) = (_next, null);
            _running = round is null ? null : (_written.Ticket, round.Task);
            return round;
        }
    }
}
