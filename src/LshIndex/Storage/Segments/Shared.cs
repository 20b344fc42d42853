namespace LshIndex.Storage;

/// <summary>Something that is closed when its last holder lets go. Its creator is the first holder.</summary>
internal abstract class Shared
{
    private int _holders = 1;

    /// <summary>False once it is closed.</summary>
    public bool TryRetain()
    {
        int seen = Volatile.Read(ref _holders);
        while (seen > 0)
        {
            int found = Interlocked.CompareExchange(ref _holders, seen + 1, seen);
            if (found == seen)
            {
                return true;
            }

            seen = found;
        }

        return false;
    }

    /// <summary>For a caller that is a holder already.</summary>
    public void Retain() => Interlocked.Increment(ref _holders);

    public void Release()
    {
        if (Interlocked.Decrement(ref _holders) == 0)
        {
            Close();
        }
    }

    protected abstract void Close();
}
