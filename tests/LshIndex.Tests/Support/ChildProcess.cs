using System.Diagnostics;

namespace LshIndex.Tests;

/// <summary>Another process, which is killed on disposal. A failure gives its exit code and what it wrote to standard error.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _errors;

    public ChildProcess(string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start);
        _errors = _process.StandardError.ReadToEndAsync();
    }

    public static string Dotnet { get; } = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public StreamReader Output => _process.StandardOutput;

    /// <summary>Requires the process to succeed, and returns its output.</summary>
    public static async Task<string> RunAsync(string[] command, params (string Name, string Value)[] environment)
    {
        using var child = new ChildProcess(command, environment);
        string output = await child.Output.ReadToEndAsync().WaitAsync(Faults.Hang.Limit);
        await child._process.WaitForExitAsync();
        Assert.True(child._process.ExitCode == 0, $"{await child.EndingAsync()}\nStandard output:\n{output}");
        return output;
    }

    public async Task AssertIsRunningAsync()
    {
        if (_process.HasExited)
        {
            Assert.Fail(await EndingAsync());
        }
    }

    /// <summary>Requires the process not to have ended by itself.</summary>
    public async Task KillAsync()
    {
        await AssertIsRunningAsync();
        _process.Kill();
        await _process.WaitForExitAsync();
    }

    public void Dispose()
    {
        if (!_process.HasExited)
        {
            _process.Kill(entireProcessTree: true);
            _process.WaitForExit();
        }

        _process.Dispose();
    }

    private async Task<string> EndingAsync() => $"The process ended with code {_process.ExitCode}. Standard error:\n{await _errors}";
}
