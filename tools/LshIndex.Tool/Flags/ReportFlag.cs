using System.CommandLine;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Kinds;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Flags;

/// <summary>The option that asks for an HTML page of the results.</summary>
internal sealed class ReportFlag(Command verb)
{
    private readonly Option<string?> _path = verb.Text("--report", "FILE.html", "Also writes the results as one self-contained page.");

    public static void Write(string path, Session session, ReportData data) =>
        Write(
            path, session,
            page => SpaceKind.Of(data.Space).WriteReport(page, data with { Warnings = session.Messages.Warnings }));

    public static void Write(string path, Session session, Action<TextWriter> write)
    {
        OutputFile.Write(path, session, stream =>
        {
            using var page = new StreamWriter(stream, new System.Text.UTF8Encoding(false), leaveOpen: true);
            write(page);
        });
        session.Messages.Say($"Wrote the report to {path}.");
    }

    /// <summary>The page's path, if one was asked for and is safe to write.</summary>
    public string? Read(ParseResult parsed, IEnumerable<InputFile> inputs, string? index = null)
    {
        if (parsed.GetValue(_path) is not { } path)
        {
            return null;
        }

        OutputFile.Check("--report", path, inputs);
        OutputFile.CheckIsNoFolder("--report", path);
        return index is not null && Paths.IsInside(path, index) ? throw new UsageException("--report would write inside the index. Name another file.") : path;
    }
}
