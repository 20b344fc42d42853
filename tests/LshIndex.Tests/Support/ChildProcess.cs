using System.Diagnostics;

namespace LshIndex.Tests;

internal static class ChildProcess
{
    public static string Dotnet { get; } = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public static Process Start(string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start);
    }

    /// <summary>Requires the process to succeed, and returns its output.</summary>
    public static async Task<string> RunAsync(string[] command, params (string Name, string Value)[] environment)
    {
        using var process = Start(command, environment);
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(4));
        using var kill = limit.Token.Register(() => process.Kill(entireProcessTree: true));
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, output);
        return output;
    }
}
