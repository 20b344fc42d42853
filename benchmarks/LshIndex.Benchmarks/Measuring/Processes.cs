using System.Diagnostics;
using System.Text;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>A process that has ended well: its wall time from start to exit, and its standard output.</summary>
internal sealed record Finished(double Seconds, string Output);

internal static class Processes
{
    /// <summary>Runs an executable, or a .dll through the dotnet host. Throws unless it exits with 0.</summary>
    public static Finished Run(string program, params string[] arguments)
    {
        ProcessStartInfo info = program.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
            ? new(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [program, .. arguments])
            : new(program, arguments);
        info.RedirectStandardOutput = info.RedirectStandardError = true;
        using var output = new MemoryStream();
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(info)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.StandardOutput.BaseStream.CopyTo(output);
        process.WaitForExit();
        double seconds = Timing.Since(start);
        return process.ExitCode == 0
            ? new(seconds, Encoding.UTF8.GetString(output.ToArray()))
            : throw new InvalidOperationException($"'{Path.GetFileName(program)} {arguments[0]}' exited with {process.ExitCode}: {errors.Result}");
    }
}
