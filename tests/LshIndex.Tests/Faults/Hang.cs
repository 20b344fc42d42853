namespace LshIndex.Tests.Faults;

/// <summary>Turns a hang into a failed test.</summary>
internal static class Hang
{
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(4);

    public static Task MustNot(Action work) =>
        Task.Factory.StartNew(work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(Limit);
}
