namespace LshIndex.Storage;

/// <summary>
/// The right to change an index's folder. Whatever can write refers to it, so the lock cannot be finalized under a writer
/// that was never disposed. Once it is given up, the folder may be someone else's, so readers that linger leave it alone.
/// </summary>
/// <param name="folderLock">Null when the caller holds the lock by other means.</param>
internal sealed class WriteAccess(IDisposable? folderLock) : IDisposable
{
    private readonly object _state = new();
    private int _users;
    private bool _givenUp;

    /// <summary>Has a file deleted that no manifest on the disk names, unless the right has been given up.</summary>
    public Action<string>? Discard { get; set; }

    /// <summary>Runs a change, unless the right has been given up.</summary>
    public void IfHeld(Action change)
    {
        lock (_state)
        {
            if (_givenUp)
            {
                return;
            }

            _users++;
        }

        try
        {
            change();
        }
        finally
        {
            lock (_state)
            {
                _users--;
                Monitor.PulseAll(_state);
            }
        }
    }

    /// <summary>Waits for the changes in progress, and frees the lock.</summary>
    public void Dispose()
    {
        lock (_state)
        {
            _givenUp = true;
            while (_users > 0)
            {
                Monitor.Wait(_state);
            }
        }

        folderLock?.Dispose();
    }
}
