using System.Diagnostics;

namespace LshIndex.Hosting.Tests.Support;

/// <summary>Waits for what another thread or process will do. The limit only keeps a failing test from hanging.</summary>
internal static class Eventually
{
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static async Task True(Func<bool> condition, Func<string> describe)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            if (waited.Elapsed > Limit)
            {
                Assert.Fail(describe());
            }

            await Task.Delay(20);
        }
    }
}
