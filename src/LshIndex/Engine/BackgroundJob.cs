namespace LshIndex.Engine;

/// <summary>
/// Runs some work in the background whenever asked, never twice at once. It has a thread only while it runs. When no
/// thread can be started, the work is left for the next request, or for whoever waits for it.
/// </summary>
/// <param name="threads">Starts the thread.</param>
/// <param name="name">Names it.</param>
/// <param name="work">Reports its own failures.</param>
internal sealed class BackgroundJob(Threads threads, string name, Action work)
{
    private readonly Lock _state = new();
    private readonly List<(Func<bool>? Enough, TaskCompletionSource Done)> _waiters = [];
    private bool _wanted;
    private bool _running;

    public void Request()
    {
        lock (_state)
        {
            _wanted = true;
            _running = _running || threads.TryStart(name, Run) is not null;
        }
    }

    /// <summary>
    /// Completes once the work is idle, or sooner if <paramref name="enough"/> holds when the job calls
    /// <see cref="Progressed"/>.
    /// </summary>
    public Task When(Func<bool>? enough = null)
    {
        lock (_state)
        {
            if (_running && enough?.Invoke() != true)
            {
                _waiters.Add((enough, new(TaskCreationOptions.RunContinuationsAsynchronously)));
                return _waiters[^1].Done.Task;
            }

            if (_running || !_wanted)
            {
                return Task.CompletedTask;
            }

            _running = true;
        }

        Run();
        return Task.CompletedTask;
    }

    public void Wait() => When().GetAwaiter().GetResult();

    public void Progressed()
    {
        lock (_state)
        {
            for (int i = _waiters.Count - 1; i >= 0; i--)
            {
                if (!_running || _waiters[i].Enough?.Invoke() == true)
                {
                    Threads.Answer(_waiters[i].Done);
                    _waiters.RemoveAt(i);
                }
            }
        }
    }

    private void Run()
    {
        while (TakeRequest())
        {
            Threads.Survive(work);
        }
    }

    private bool TakeRequest()
    {
        lock (_state)
        {
            (_running, _wanted) = (_wanted, false);
            if (!_running)
            {
                Progressed();
            }

            return _running;
        }
    }
}
