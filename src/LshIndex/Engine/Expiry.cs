namespace LshIndex.Engine;

/// <summary>The clock of an index whose items expire, in the ticks that frames record.</summary>
internal sealed class Expiry(TimeSpan maxAge, TimeProvider clock)
{
    public long Now => clock.GetUtcNow().UtcTicks;

    /// <summary>What was written at or before this has expired.</summary>
    public long Cutoff => Now - maxAge.Ticks;
}

/// <summary>A clock under which nothing expires while a copy is made. Its timers run as usual.</summary>
internal sealed class StoppedClock(DateTimeOffset now) : TimeProvider
{
    public override DateTimeOffset GetUtcNow() => now;
}
