using System.Diagnostics;

namespace LshIndex.Tool.Tests;

/// <summary>With LSHINDEX_TOOL set, the tests start that program in place of calling the tool, and so try another build of it.</summary>
internal static class InstalledTool
{
    private static readonly string Program = Environment.GetEnvironmentVariable("LSHINDEX_TOOL");

    public static bool IsWanted => Program is not null;

    public static Outcome Run(string[] args, Stream input, string tempPath)
    {
        using var tool = Process.Start(new ProcessStartInfo(Program, args)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["TMPDIR"] = tempPath, ["TMP"] = tempPath, ["DOTNET_EnableDiagnostics"] = "0" },
        });
        (var output, string error) = (new MemoryStream(), null);
        Thread[] pumps = [new(() => Feed(input, tool.StandardInput.BaseStream)), new(() => error = tool.StandardError.ReadToEnd())];
        Array.ForEach(pumps, pump => pump.Start());
        tool.StandardOutput.BaseStream.CopyTo(output);
        Array.ForEach(pumps, pump => pump.Join());
        tool.WaitForExit();
        return new Outcome(tool.ExitCode, output.ToArray(), error);
    }

    private static void Feed(Stream input, Stream pipe)
    {
        try
        {
            using (pipe)
            {
                input.CopyTo(pipe);
            }
        }
        catch (IOException)
        {
            // The tool ended before it had read everything.
        }
    }
}
