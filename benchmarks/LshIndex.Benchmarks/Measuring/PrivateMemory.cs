using System.Buffers.Text;
using System.Diagnostics;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>This process's private bytes: RssAnon on Linux, which leaves out mapped files, and PrivateMemorySize64 elsewhere.</summary>
internal static class PrivateMemory
{
    private static readonly TimeSpan SamplingPeriod = TimeSpan.FromMilliseconds(10);

    public static long Now()
    {
        if (!OperatingSystem.IsLinux())
        {
            using var process = Process.GetCurrentProcess();
            return process.PrivateMemorySize64;
        }

        // On the stack, so that sampling makes next to no garbage.
        using var file = File.OpenHandle("/proc/self/status");
        Span<byte> status = stackalloc byte[8192];
        status = status[..RandomAccess.Read(file, status, 0)];
        ReadOnlySpan<byte> label = "RssAnon:"u8;
        return status.IndexOf(label) is >= 0 and var at && Utf8Parser.TryParse(status[(at + label.Length)..].TrimStart(" \t"u8), out long kilobytes, out _)
            ? kilobytes << 10
            : throw new InvalidDataException("/proc/self/status has no RssAnon line.");
    }

    /// <summary>What is left once all garbage has gone back to the system.</summary>
    public static long AfterCollecting()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return Now();
    }

    public static long PeakDuring(Action work)
    {
        Task running = Timing.OnOwnThread(work);
        long peak = Now();
        while (!running.Wait(SamplingPeriod))
        {
            peak = Math.Max(peak, Now());
        }

        return Math.Max(peak, Now());
    }
}
