namespace LshIndex.Engine;

/// <summary>
/// Puts the log on the disk in its order: flushes the active segment for any number of waiting writers at once, and
/// runs the steps that were queued between their commits. Commits and steps are numbered by tickets. One thread of its
/// own does the flushing, so that waiters need none. After one failure no flush counts again, because the system may
/// have dropped the pages.
/// </summary>
/// <param name="threads">Starts the thread. Without one, each waiter flushes for itself.</param>
/// <param name="first">The active segment, which is on the disk as far as it goes.</param>
/// <param name="afterSync">Called after a flush, before its waiters are answered.</param>
/// <param name="onFailure">Called when a flush or a step fails. Returns what the waiters are told.</param>
internal sealed class GroupSync(Threads threads, GrowingFile first, Action afterSync, Func<Exception, Exception> onFailure)
    : IDisposable
{
    private readonly object _state = new();
    private readonly Lock _syncing = new();
    private readonly Queue<(long Ticket, GrowingFile After, Action Run)> _steps = new();
    private volatile GrowingFile _active = first;
    private long _latest, _synced, _lastSwitch;
    private TaskCompletionSource? _next;
    private (long Ticket, Task Done)? _running;
    private volatile Exception? _failure;
    private Thread? _thread;
    private bool _closed;

    /// <summary>How much of the active segment is on the disk.</summary>
    public long SyncedLength => _active.Synced;

    public long SyncedTicket => Volatile.Read(ref _synced);

    public long LatestTicket => Volatile.Read(ref _latest);

    /// <summary>The ticket of the step after which a recovery finds the active segment.</summary>
    public long SwitchTicket => Volatile.Read(ref _lastSwitch);

    /// <summary>The latest ticket that would survive a kill.</summary>
    public long RecoverableTicket
    {
        get
        {
            lock (_state)
            {
                return _synced >= _lastSwitch ? _latest : _synced;
            }
        }
    }

    /// <summary>Notes that the file has grown to this length by a commit, or by a note that nobody waits for. Returns the latest ticket.</summary>
    public long Wrote(long length, bool isCommit)
    {
        lock (_state)
        {
            _active.Written = length;
            return isCommit ? Interlocked.Increment(ref _latest) : _latest;
        }
    }

    /// <summary>
    /// Has the next flush run a step once all that is written so far is on the disk, and before anything later counts.
    /// </summary>
    /// <param name="step">Runs on whichever thread flushes.</param>
    /// <param name="next">The file that later commits go to, if it is another.</param>
    public void Enqueue(Action step, GrowingFile? next = null)
    {
        lock (_state)
        {
            _steps.Enqueue((_latest + 1, _active, step));
            Interlocked.Increment(ref _latest);
            if (next is not null)
            {
                _active = next;
                Volatile.Write(ref _lastSwitch, _latest);
            }
        }
    }

    /// <summary>Completes when the commit with this ticket, and every earlier one, is on the disk.</summary>
    public Task WhenSynced(long ticket)
    {
        lock (_state)
        {
            if (ticket <= _synced)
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

            if ((_thread ??= threads.TryStart("flush", Serve)) is not null)
            {
                _next ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                Monitor.Pulse(_state);
                return _next.Task;
            }
        }

        return TryFlush() is Exception failure ? Task.FromException(failure) : Task.CompletedTask;
    }

    /// <summary>Flushes everything written so far, on the calling thread. Not under the log's lock, which writers need.</summary>
    public void SyncNow()
    {
        lock (_syncing)
        {
            if (_failure is not null)
            {
                throw _failure;
            }

            try
            {
                long ticket = LatestTicket;
                GrowingFile file;
                while (TakeStep(ticket, out file) is Action step)
                {
                    file.Sync();
                    step();
                }

                file.Sync();
                lock (_state)
                {
                    Volatile.Write(ref _synced, ticket);
                }
            }
            catch (Exception error)
            {
                // Final even if reporting it fails.
                _failure = error;
                throw _failure = onFailure(error);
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

    /// <summary>The oldest step, if it is due by this ticket; and the file of the commits before it.</summary>
    private Action? TakeStep(long ticket, out GrowingFile file)
    {
        lock (_state)
        {
            bool isQueued = _steps.TryPeek(out (long Ticket, GrowingFile After, Action Run) step);
            file = isQueued ? step.After : _active;
            return isQueued && step.Ticket <= ticket ? _steps.Dequeue().Run : null;
        }
    }

    private Exception? TryFlush()
    {
        try
        {
            SyncNow();
            afterSync();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    private void Serve()
    {
        while (NextRound() is TaskCompletionSource round)
        {
            Threads.Answer(round, TryFlush());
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
            _running = round is null ? null : (_latest, round.Task);
            return round;
        }
    }
}
