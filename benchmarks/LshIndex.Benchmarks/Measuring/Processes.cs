using System.Diagnostics;
using System.Text;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>A process that has ended well: its wall time from start to exit, and its standard output.</summary>
internal sealed record Finished(double Seconds, string Output);

internal static class Processes
{
    /// <summary>Runs an executable, or a .dll through the dotnet host. Throws unless it exits with 0.</summary>
    public static Finished Run(string program, params string[] arguments) => Run(program, arguments, _ => { });

    /// <summary>Runs a program, and gives the most memory that it was seen to have resident.</summary>
    public static (Finished Run, long PeakBytes) RunWatchingMemory(string program, params string[] arguments)
    {
        long peak = 0;
        Finished run = Run(program, arguments, process =>
        {
            try
            {
                for (; !process.WaitForExit(20); process.Refresh())
                {
                    peak = Math.Max(peak, process.PeakWorkingSet64);
                }
            }
            catch (InvalidOperationException)
            {
                // It ended between the two looks.
            }
        });
        return (run, peak);
    }

    private static Finished Run(string program, string[] arguments, Action<Process> watch)
    {
        ProcessStartInfo info = program.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
            ? new(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [program, .. arguments])
            : new(program, arguments);
        info.RedirectStandardOutput = info.RedirectStandardError = true;
        using var output = new MemoryStream();
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(info)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        Task copying = process.StandardOutput.BaseStream.CopyToAsync(output);
        watch(process);
        copying.Wait();
        process.WaitForExit();
        double seconds = Timing.Since(start);
        return process.ExitCode == 0
            ? new(seconds, Encoding.UTF8.GetString(output.ToArray()))
            : throw new InvalidOperationException($"'{Path.GetFileName(program)} {arguments[0]}' exited with {process.ExitCode}: {errors.Result}");
    }
}
