namespace LshIndex.Engine;

/// <summary>Runs some work in the background whenever asked, never twice at once. It has a thread only while it runs.</summary>
/// <param name="name">Names the thread.</param>
/// <param name="work">Must not throw.</param>
internal sealed class BackgroundJob(string name, Action work)
{
    private readonly object _state = new();
    private bool _wanted;
    private bool _running;

    public void Request()
    {
        lock (_state)
        {
            _wanted = true;
            if (!_running)
            {
                BackgroundThread.Start(name, Run);
                _running = true;
            }
        }
    }

    /// <summary>Returns once the work is idle, or sooner if <paramref name="enough"/> holds when the job calls <see cref="Progressed"/>.</summary>
    public void Wait(Func<bool>? enough = null)
    {
        lock (_state)
        {
            while (_running && enough?.Invoke() != true)
            {
                Monitor.Wait(_state);
            }
        }
    }

    public void Progressed()
    {
        lock (_state)
        {
            Monitor.PulseAll(_state);
        }
    }

    private void Run()
    {
        while (TakeRequest())
        {
            work();
        }
    }

    private bool TakeRequest()
    {
        lock (_state)
        {
            (_running, _wanted) = (_wanted, false);
            Monitor.PulseAll(_state);
            return _running;
        }
    }
}
