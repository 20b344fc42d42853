using LshIndex.Concurrency;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Starts an index's own threads and timers. They block on the disk and on each other, so they stay out of the
/// application's thread pool. Any start can fail, as under a container's limit on processes.
/// </summary>
internal sealed class Threads(IndexOptions options, EventSink events)
{
    private int _isStarved;

    /// <summary>For searches of many items at once.</summary>
    public AllCores AllCores =>
        LazyInitializer.EnsureInitialized(ref field, () => new AllCores(work => TryStart("search", work) is not null));

    /// <summary>Ends a wait. It does not throw, though waking an asynchronous waiter can fail to grow the pool.</summary>
    public static void Answer(TaskCompletionSource waiters, Exception? failure = null)
    {
        try
        {
            _ = failure is null ? waiters.TrySetResult() : waiters.TrySetException(failure);

            // There may be no waiter to observe it.
            _ = waiters.Task.Exception;
        }
        catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
        {
            // The pool runs the waiter once it has a thread.
        }
    }

    /// <summary>
    /// Runs work that reports its own failures. What escapes, as when memory runs out during the report, must not end
    /// the application.
    /// </summary>
    public static void Survive(Action work)
    {
        try
        {
            work();
        }
        catch (Exception)
        {
            // There is nobody left to tell.
        }
    }

    /// <exception cref="IndexException">The system refused.</exception>
    public Thread Start(string job, Action work)
    {
        try
        {
            var thread = new Thread(() => Survive(work)) { IsBackground = true, Name = "LshIndex " + job };
            options.StartThread(thread);
            Volatile.Write(ref _isStarved, 0);
            return thread;
        }
        catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
        {
            throw new IndexException(
                $"Could not start the index's '{job}' thread: the process is at its limit of threads or memory.", error);
        }
    }

    /// <summary>For work that can wait, or be done by the caller. The first of a run of failures raises an event.</summary>
    public Thread? TryStart(string job, Action work)
    {
        try
        {
            return Start(job, work);
        }
        catch (IndexException error)
        {
            if (Interlocked.Exchange(ref _isStarved, 1) == 0)
            {
                events.Raise(IndexEventKind.ThreadUnavailable, error.Message, error.InnerException);
            }

            return null;
        }
    }

    /// <summary>A timer that is not set yet. Its callback should be quick, since it holds up other indexes' timers.</summary>
    /// <exception cref="IndexException">There is no thread for it.</exception>
    public ITimer CreateTimer(Action callback) => options.TimeProvider == TimeProvider.System
        ? TimerThread.Shared.CreateTimer(callback, this)
        : options.TimeProvider.CreateTimer(_ => Survive(callback), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
}
