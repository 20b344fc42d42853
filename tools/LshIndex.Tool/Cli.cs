using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Text;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Verbs;

namespace LshIndex.Tool;

/// <summary>The command line: parses it, runs its verb, and turns every failure into a message and an exit status.</summary>
internal static class Cli
{
    public static int Run(string[] args, Session session)
    {
        try
        {
            // A key or a text may start with @, so that must not name a file of arguments.
            ParseResult parsed = CreateRoot().Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
            if (args.Length == 0 || (parsed.Action is not null && parsed.Errors.Count == 0))
            {
                return ShowHelpOrVersion(args.Length == 0 ? CreateRoot().Parse("--help") : parsed, session, args.Length > 0);
            }

            if ((UnknownOption(parsed) ?? MissingValue(parsed) ?? Mistake(parsed)) is { } mistake)
            {
                session.Messages.Say($"lshindex: {mistake}");
                session.Messages.Say($"See 'lshindex {(parsed.CommandResult.Command as Verb)?.Name} --help'.".Replace("  ", " "));
                return ExitStatus.WrongUsage;
            }

            return ((Verb)parsed.CommandResult.Command).Run(parsed, session);
        }
        catch (Exception error)
        {
            return ExitStatus.Report(error, session.Messages);
        }
    }

    private static Command CreateRoot() => new("lshindex", "Finds near-duplicates: in files, or in an index that lasts.")
    {
        new HelpOption(),
        new VersionOption(),
        new DedupVerb(),
        new LinkVerb(),
        new CreateVerb(),
        new AddVerb(),
        new QueryVerb(),
        new DeleteVerb(),
        new PairsVerb(),
        new ClustersVerb(),
        new ExportVerb(),
        new StatsVerb(),
        new VerifyVerb(),
        new CompactVerb(),
        new BackupVerb(),
        new RepairVerb(),
        new RebuildVerb(),
        new MergeVerb(),
        new SplitVerb(),
        new TuneVerb(),
        new ExplainVerb(),
    };

    private static int ShowHelpOrVersion(ParseResult parsed, Session session, bool wasAskedFor)
    {
        using var text = new StringWriter();
        parsed.Invoke(new InvocationConfiguration { Output = text, ProcessTerminationTimeout = null });
        if (parsed.Action is HelpAction)
        {
            text.WriteLine("Example:");
            text.WriteLine($"  {(parsed.CommandResult.Command as Verb)?.Example ?? DedupVerb.FirstExample}");
        }

        (wasAskedFor ? session.Output : session.Error).Write(Encoding.UTF8.GetBytes(text.ToString()));
        return wasAskedFor ? ExitStatus.Done : ExitStatus.WrongUsage;
    }

    private static string? Mistake(ParseResult parsed) =>
        parsed.CommandResult.Command is not Verb ? $"There is no verb {Wording.Quote(parsed.Tokens is [var first, ..] ? first.Value : "")}."
        : parsed.Errors is not [ParseError error, ..] ? null
        : error.SymbolResult is ArgumentResult { Parent: CommandResult, Tokens.Count: 0 } missing ? $"{missing.Argument.Name} is missing."
        : string.Join(' ', error.Message.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    // The parser takes whatever follows an option for its value, so "--keep --lines" would write a file called "--lines".
    private static string? MissingValue(ParseResult parsed) => parsed.CommandResult.Children.Select(given => given switch
    {
        OptionResult option when option.Tokens.Any(token => parsed.CommandResult.Command.Options.Any(other => other.Name == token.Value)) =>
            $"{option.Option.Name} needs a value.",
        ArgumentResult { Argument.Name: "INDEX" or "DEST" } path when path.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)) =>
            $"{path.Argument.Name} is empty.",
        _ => null,
    }).FirstOrDefault(mistake => mistake is not null);

    // The parser takes an unknown option for an argument, so a misspelt one would become a path or a key.
    private static string? UnknownOption(ParseResult parsed)
    {
        Token[] beforeDoubleDash = [.. parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)];
        return parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens)
            .Where(token => beforeDoubleDash.Contains(token, ReferenceEqualityComparer.Instance))
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(value => value is ['-', '-' or (>= 'a' and <= 'z') or (>= 'A' and <= 'Z'), ..]) is { } option
                ? $"There is no option {Wording.Quote(option)} here."
                : null;
    }
}
