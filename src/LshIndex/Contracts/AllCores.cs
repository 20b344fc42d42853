using System.Runtime.ExceptionServices;

namespace LshIndex;

/// <summary>Spreads a loop over the processors.</summary>
internal static class AllCores
{
    /// <summary>Calls the body with stretches [first, end) that cover [0, count). What it throws comes out unwrapped.</summary>
    public static void For(int count, Action<int, int> body, CancellationToken cancellation)
    {
        int stretch = Math.Clamp(count / (8 * Environment.ProcessorCount), 1, 64);
        var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount };
        try
        {
            Parallel.For(0, (count + stretch - 1) / stretch, options, part => body(part * stretch, Math.Min((part + 1) * stretch, count)));
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
