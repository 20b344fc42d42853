using System.Runtime.ExceptionServices;

namespace LshIndex.Concurrency;

/// <summary>
/// Spreads loops over the processors. The caller works too, so a loop ends however few helpers could be started. They
/// are threads of its own, since .NET's pool can end a process when it cannot grow. Thread-safe.
/// </summary>
/// <param name="tryStart">Starts a helper, or returns false.</param>
internal sealed class AllCores(Func<Action, bool> tryStart)
{
    // A helper stays for the next block of the same job.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly object _state = new();
    private readonly List<Loop> _loops = [];
    private int _helpers;

    /// <summary>For work that belongs to no index, and so has nobody to tell of a refused thread.</summary>
    public static AllCores Shared { get; } = new(TryStartQuietly);

    /// <summary>Calls the body with stretches [first, end) that cover [0, count). What it throws comes out unwrapped.</summary>
    public void For(int count, Action<int, int> body, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var loop = new Loop(count, body, cancellation);
        lock (_state)
        {
            while (_helpers < Math.Min(count, Environment.ProcessorCount) - 1 && tryStart(Help))
            {
                _helpers++;
            }

            _loops.Add(loop);
            Monitor.PulseAll(_state);
        }

        loop.Work();
        lock (_state)
        {
            _loops.Remove(loop);
            while (loop.Helpers > 0)
            {
                Monitor.Wait(_state);
            }
        }

        if (loop.Failure is Exception failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    private static bool TryStartQuietly(Action work)
    {
        try
        {
            new Thread(work.Invoke) { IsBackground = true, Name = "LshIndex search" }.UnsafeStart();
            return true;
        }
        catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
        {
            return false;
        }
    }

    private void Help()
    {
        while (HelpOnce())
        {
        }
    }

    /// <summary>False once it has waited in vain. It allocates nothing, and keeps no loop alive while it waits.</summary>
    private bool HelpOnce()
    {
        Loop? loop;
        lock (_state)
        {
            for (bool waitedInVain = false; (loop = Unfinished()) is null; waitedInVain = !Monitor.Wait(_state, Patience))
            {
                if (waitedInVain)
                {
                    _helpers--;
                    return false;
                }
            }

            loop.Helpers++;
        }

        loop.Help();
        lock (_state)
        {
            if (--loop.Helpers == 0)
            {
                Monitor.PulseAll(_state);
            }
        }

        return true;
    }

    private Loop? Unfinished()
    {
        foreach (Loop loop in _loops)
        {
            if (loop.HasStretchesLeft)
            {
                return loop;
            }
        }

        return null;
    }

    private sealed class Loop(int count, Action<int, int> body, CancellationToken cancellation)
    {
        private readonly int _stretch = Math.Clamp(count / (8 * Environment.ProcessorCount), 1, 64);
        private readonly ExecutionContext? _callers = ExecutionContext.Capture();
        private long _taken;
        private Exception? _failure;

        /// <summary>Those that are working on it. Under the owner's lock.</summary>
        public int Helpers { get; set; }

        public Exception? Failure => Volatile.Read(ref _failure);

        public bool HasStretchesLeft => Failure is null && Volatile.Read(ref _taken) < count;

        /// <summary>The application's callbacks see the caller's culture, activity and async locals.</summary>
        public void Help()
        {
            try
            {
                if (_callers is null)
                {
                    Work();
                }
                else
                {
                    ExecutionContext.Run(_callers, static loop => ((Loop)loop!).Work(), this);
                }
            }
            catch (Exception error)
            {
                Fail(error);
            }
        }

        public void Work()
        {
            try
            {
                using var interruption = Interruption.By(cancellation);
                for (long first; Failure is null && (first = Interlocked.Add(ref _taken, _stretch) - _stretch) < count;)
                {
                    cancellation.ThrowIfCancellationRequested();
                    body((int)first, (int)Math.Min(first + _stretch, count));
                }
            }
            catch (Exception error)
            {
                Fail(error);
            }
        }

        private void Fail(Exception error) => Interlocked.CompareExchange(ref _failure, error, null);
    }
}
