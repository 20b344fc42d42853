using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace LshIndex.Hosting.Tests.Support;

/// <summary>A .NET program in a process of its own. A web app is told to listen on a free loopback port.</summary>
internal sealed class ChildApp : IDisposable
{
    private const string Listening = "Now listening on: ";
    private const int Terminate = 15;

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = [];

    public ChildApp(string assembly, string folder, params string[] arguments)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [assembly, .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["ASPNETCORE_URLS"] = "http://127.0.0.1:0" },
        };
        _process = Process.Start(start);
        _process.OutputDataReceived += Record;
        _process.ErrorDataReceived += Record;
        _process.StandardInput.Close();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Output => string.Join('\n', _lines);

    public bool HasExited => _process.HasExited;

    public static ChildApp Sample(string name, string folder, params string[] arguments) => new(Path.Combine(AppContext.BaseDirectory, name + ".dll"), folder, arguments);

    /// <summary>Returns false if the program ends without printing the text.</summary>
    public async Task<bool> Prints(string text)
    {
        await Eventually.True(() => HasExited || Printed(), () => $"The program neither printed '{text}' nor ended:\n{Output}");
        if (HasExited)
        {
            await ExitCode();
        }

        return Printed();

        bool Printed() => Output.Contains(text, StringComparison.Ordinal);
    }

    public async Task Expect(string text) => Assert.True(await Prints(text), $"The program ended without printing '{text}':\n{Output}");

    public async Task<HttpClient> Connect()
    {
        await Expect(Listening);
        return Loopback.ClientFor(_lines.First(line => line.Contains(Listening, StringComparison.Ordinal)).Split(Listening)[1]);
    }

    public async Task<int> ExitCode()
    {
        await _process.WaitForExitAsync().WaitAsync(Eventually.Limit);
        return _process.ExitCode;
    }

    /// <summary>Asks the program to stop, and expects a clean exit. Windows has no such request, so there it is killed.</summary>
    public async Task Stop()
    {
        if (OperatingSystem.IsWindows())
        {
            Kill();
            return;
        }

        if (!HasExited)
        {
            _ = Signal(_process.Id, Terminate);
        }

        int code = await ExitCode();
        Assert.True(code == 0, $"The program ended with status {code}:\n{Output}");
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    private void Record(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is not null)
        {
            _lines.Enqueue(line.Data);
        }
    }
}
