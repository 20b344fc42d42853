namespace LshIndex.Engine;

/// <summary>
/// One thread that runs the timers of all indexes, for as long as there are any. .NET's timers fire on the thread
/// pool, and end the process when it cannot start a thread for them.
/// </summary>
internal sealed class TimerThread
{
    private const long Never = long.MaxValue;

    private readonly object _state = new();
    private readonly List<Alarm> _alarms = [];
    private bool _running;

    public static TimerThread Shared { get; } = new();

    /// <exception cref="IndexException">The thread could not be started.</exception>
    public ITimer CreateTimer(Action callback, Threads threads)
    {
        var alarm = new Alarm(this, callback);
        lock (_state)
        {
            if (!_running)
            {
                threads.Start("timer", Run);
                _running = true;
            }

            _alarms.Add(alarm);
        }

        return alarm;
    }

    private static long After(long now, TimeSpan delay) =>
        delay == Timeout.InfiniteTimeSpan ? Never : now + (long)delay.TotalMilliseconds;

    private void Run()
    {
        while (NextDue() is Action callback)
        {
            Threads.Survive(callback);
        }
    }

    private Action? NextDue()
    {
        lock (_state)
        {
            while (_alarms.Count > 0)
            {
                // Allocates nothing, so that the thread outlives a shortage of memory.
                Alarm first = _alarms[0];
                foreach (Alarm alarm in _alarms)
                {
                    first = alarm.Due < first.Due ? alarm : first;
                }

                long now = Environment.TickCount64;
                if (first.Due <= now)
                {
                    first.Due = After(now, first.Period);
                    return first.Callback;
                }

                Monitor.Wait(_state, (int)Math.Min(first.Due - now, int.MaxValue));
            }

            _running = false;
            return null;
        }
    }

    private sealed class Alarm(TimerThread owner, Action callback) : ITimer
    {
        public Action Callback => callback;

        public long Due { get; set; } = Never;

        public TimeSpan Period { get; private set; }

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            lock (owner._state)
            {
                (Due, Period) = (After(Environment.TickCount64, dueTime), period);
                Monitor.Pulse(owner._state);
                return true;
            }
        }

        public void Dispose()
        {
            lock (owner._state)
            {
                owner._alarms.Remove(this);
                Monitor.Pulse(owner._state);
            }
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
