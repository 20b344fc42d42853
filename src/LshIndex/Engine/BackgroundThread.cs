namespace LshIndex.Engine;

/// <summary>The index's own threads. They block on the disk and on each other, so they stay out of the application's thread pool.</summary>
internal static class BackgroundThread
{
    /// <summary>The work must not throw.</summary>
    public static Thread Start(string job, Action work)
    {
        var thread = new Thread(() => work()) { IsBackground = true, Name = "LshIndex " + job };
        thread.UnsafeStart();
        return thread;
    }
}
