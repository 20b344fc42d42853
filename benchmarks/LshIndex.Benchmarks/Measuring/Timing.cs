using System.Diagnostics;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>Clocks. Every time is in seconds.</summary>
internal static class Timing
{
    public const int Rounds = 5;

    // Long enough for the JIT to instrument hot methods and then replace them.
    private const double WarmUpSeconds = 1;

    public static double Since(long timestamp) => (double)(Stopwatch.GetTimestamp() - timestamp) / Stopwatch.Frequency;

    public static double Of(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Since(start);
    }

    /// <summary>Runs the work at least once, and until its code is optimised.</summary>
    public static void WarmUp(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        do
        {
            work();
        }
        while (Since(start) < WarmUpSeconds);
    }

    public static double Median(Func<double> round, int rounds = Rounds) => Quantile(Enumerable.Range(0, rounds).Select(_ => round()), 0.5);

    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length == 0 ? double.NaN : sorted[(int)(share * sorted.Length)];
    }

    /// <summary>The mean time of a call in the median round. Each round has inputs of its own, so that none is in the CPU's cache from the last.</summary>
    public static double PerCall<T>(T[] inputs, Action<T> call) =>
        Quantile(inputs.Chunk((inputs.Length + Rounds - 1) / Rounds).Select(round => Of(() => Array.ForEach(round, call)) / round.Length), 0.5);

    /// <summary>The calls a second of one thread and of several, in alternating rounds. A call gets its thread's number and its own.</summary>
    public static (double One, double Many) Scaling(int threads, double secondsPerRound, Action<int, int> call)
    {
        (double One, double Many)[] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => (Throughput(1, secondsPerRound, call), Throughput(threads, secondsPerRound, call)))];
        return (Quantile(rounds.Select(round => round.One), 0.5), Quantile(rounds.Select(round => round.Many), 0.5));
    }

    public static Task OnOwnThread(Action work) => Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static double Throughput(int threads, double seconds, Action<int, int> call)
    {
        long calls = 0, start = 0;
        using var ready = new Barrier(threads, _ => start = Stopwatch.GetTimestamp());
        Task.WaitAll(Enumerable.Range(0, threads).Select(thread => OnOwnThread(() =>
        {
            ready.SignalAndWait();
            int done = 0;
            while (Since(start) < seconds)
            {
                call(thread, done++);
            }

            Interlocked.Add(ref calls, done);
        })));
        return calls / Since(start);
    }
}
