using System.CommandLine;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Flags;

/// <summary>The option that chooses how results are written.</summary>
internal sealed class FormatFlag(Command verb, OutputFormat? usual = null)
{
    private readonly Option<OutputFormat?> _format = verb.Choice<OutputFormat>(
        "--format", $"How to write results. Default: {usual?.ToString().ToLowerInvariant() ?? "a table on a terminal, else jsonl"}.");

    public OutputFormat Read(ParseResult parsed, Session session) =>
        parsed.GetValue(_format) ?? usual ?? (session.OutputIsTerminal ? OutputFormat.Table : OutputFormat.Jsonl);

    public ResultWriter Open(ParseResult parsed, Session session, Func<string, string?>? describe = null) =>
        ResultWriter.Create(Read(parsed, session), session, describe);
}
