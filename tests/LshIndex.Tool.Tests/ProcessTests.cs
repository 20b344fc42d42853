using System.Diagnostics;

namespace LshIndex.Tool.Tests;

/// <summary>What only a real process shows: pipes, signals and the loading of libraries.</summary>
public sealed class ProcessTests : Workbench
{
    // Only so that a fault fails the test instead of hanging it.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    [Theory]
    [InlineData("query", "\"key\":\"a\"")]
    [InlineData("add --unique", "\"duplicateOf\":\"a\"")]
    public async Task Each_line_from_a_pipe_is_answered_before_the_next_is_sent(string verb, string answer)
    {
        using Process tool = Start([.. verb.Split(' '), Filled(Jsonl(("a", Storm))), "-"]);
        for (int i = 0; i < 3; i++)
        {
            await tool.StandardInput.WriteAsync(Jsonl(($"q{i}", StormAgain)));
            Assert.Contains(answer, await tool.StandardOutput.ReadLineAsync().WaitAsync(Patience));
        }

        tool.StandardInput.Close();
        Assert.Equal(0, await Finish(tool));
    }

    [SkippableTheory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    public async Task A_signal_leaves_no_temporary_index_and_no_half_of_a_file(string signal, int status)
    {
        Skip.If(OperatingSystem.IsWindows(), "There are no such signals there.");
        using Process tool = Start("dedup", "-", "--keep", At("kept.jsonl"), "--skip-bad");
        await tool.StandardInput.WriteAsync("{bad\n" + string.Concat(Enumerable.Repeat(Jsonl(("a", Storm)), 1000)));
        Assert.StartsWith("Skipped", await tool.StandardError.ReadLineAsync().WaitAsync(Patience));
        Assert.NotEmpty(Directory.GetFiles(TempPath, "*.seg", SearchOption.AllDirectories));

        using Process kill = Process.Start("sh", ["-c", $"kill -{signal} {tool.Id}"]);
        Assert.Equal(status, await Finish(tool));
        Assert.Equal("lshindex: Interrupted.\n", await tool.StandardError.ReadToEndAsync());
        Assert.Empty(Directory.GetFileSystemEntries(Root));
        Assert.Empty(Directory.GetFileSystemEntries(TempPath));
    }

    [SkippableFact]
    public async Task A_closed_pipe_ends_the_run_quietly_with_its_file_written()
    {
        Skip.If(OperatingSystem.IsWindows(), "The console's stream hides a closed pipe there.");
        using Process tool = Start("dedup", "-", "--lines", "--keep", At("kept.txt"));
        tool.StandardOutput.Close();
        await tool.StandardInput.WriteAsync("one\none\n");
        tool.StandardInput.Close();
        Assert.Equal(0, await Finish(tool));
        Assert.Equal("", await tool.StandardError.ReadToEndAsync());
        Assert.Equal("one\n", await File.ReadAllTextAsync(At("kept.txt")));
    }

    [SkippableFact]
    public async Task Json_lines_load_none_of_the_heavy_libraries()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It reads the process's maps.");
        using Process tool = Start("query", Filled(Jsonl(("a", Storm))), "-");
        await tool.StandardInput.WriteAsync(Jsonl(("q", Storm)));
        await tool.StandardOutput.ReadLineAsync().WaitAsync(Patience);
        string maps = await File.ReadAllTextAsync($"/proc/{tool.Id}/maps");
        tool.StandardInput.Close();
        await Finish(tool);
        Assert.Contains("System.CommandLine.dll", maps);
        Assert.All(new[] { "Spectre.Console", "AngleSharp", "CsvHelper", "libicu" }, library => Assert.DoesNotContain(library, maps));
    }

    [SkippableTheory]
    [InlineData("LshIndex.Documents.Tests/Fixtures/encrypted.pdf", 1, "OpenSSL")]
    [InlineData("LshIndex.Documents.Tests/Fixtures/restricted.pdf", 1, "OpenSSL")]
    [InlineData("LshIndex.Tool.Tests/Fixtures/libreoffice.xls", 1, "OpenSSL")]
    [InlineData("LshIndex.Tool.Tests/Fixtures/libreoffice.xlsx", 0, "1 duplicate")]
    [InlineData("LshIndex.Documents.Tests/Fixtures/road", 0, "10 duplicates")]
    [InlineData("LshIndex.Tool.Tests/Cases/files/inbox.mbox", 0, "items")]
    [InlineData("LshIndex.Tool.Tests/Cases/files/plain.parquet", 0, "items")]
    public async Task Without_OpenSSL_a_file_is_read_or_refused(string file, int status, string message)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux needs OpenSSL.");

        // The loader gives up at the first file of a name.
        Array.ForEach(["3", "1.1", "1.0.2", "1.0.0", "10"], version => Save($"broken/libssl.so.{version}", ""));
        using Process tool = StartWith(new() { ["LD_LIBRARY_PATH"] = At("broken") }, "dedup", Path.Combine(Repository.Root, "tests", file), "--report", At("report.html"));

        Assert.Contains(message, await tool.StandardError.ReadToEndAsync().WaitAsync(Patience));
        Assert.Equal(status, await Finish(tool));
    }

    private static async Task<int> Finish(Process tool)
    {
        await tool.WaitForExitAsync().WaitAsync(Patience);
        return tool.ExitCode;
    }

    private Process Start(params string[] args) => StartWith([], args);

    private Process StartWith(Dictionary<string, string> variables, params string[] args)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [Path.Combine(AppContext.BaseDirectory, "LshIndex.Tool.dll"), .. args])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["TMPDIR"] = start.Environment["TMP"] = TempPath;

        // The runtime's diagnostics would put a socket of their own among the temporary files.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        variables.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        return Process.Start(start);
    }
}
