using System.CommandLine;
using LshIndex.Tool.Explain;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;
using LshIndex.Tool.Report;
using Row = System.Collections.Generic.IReadOnlyDictionary<string, string?>;

namespace LshIndex.Tool.Verbs;

internal sealed class LinkVerb : Verb
{
    private readonly Argument<string> _a;
    private readonly Argument<string> _b;
    private readonly Option<string[]> _map;
    private readonly Option<string?> _fields;
    private readonly Option<string?> _missing;
    private readonly Option<string?> _idOfB;
    private readonly Option<string[]> _explain;
    private readonly ReportFlag _report;
    private readonly FormatFlag _format;
    private readonly InputFlags _input;

    public LinkVerb()
        : base(
            "link", "Joins two tables one to one, by the records that describe the same thing.",
            "lshindex link ours.csv theirs.csv --map name=title --format csv")
    {
        _a = this.Required("A", "The first table: CSV, XLSX, Parquet or JSON records; - for standard input.");
        _b = this.Required("B", "The second.");
        _map = this.Texts(
            "--map", "LIST",
            "Pairs columns of different names, as IN_A=IN_B,... The others pair up by name. May be repeated.");
        _fields = this.Text("--fields", "LIST", "The columns to compare, by their names in A. Default: all that pair up.");
        _missing = SpaceFlags.MissingOption(this);
        _idOfB = this.Text("--id-b", "NAME", "The field that holds B's keys, if it is not that of --id.");
        _explain = this.Texts(
            "--explain", "KEY_A KEY_B", "Says why two records are linked or are not, instead of listing the links.");
        (_explain.Arity, _explain.AllowMultipleArgumentsPerToken) = (new ArgumentArity(2, 2), true);
        _report = new ReportFlag(this);
        _format = new FormatFlag(this);
        _input = new InputFlags(this, takesPaths: false);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        InputSettings input = _input.Read(parsed);
        (string first, string second) = (parsed.GetRequiredValue(_a), parsed.GetRequiredValue(_b));
        if (first == "-" && second == "-")
        {
            throw new UsageException("Standard input (-) can be read only once.");
        }

        LinkOptions options = ReadOptions(parsed);
        string? idOfB = parsed.GetValue(_idOfB)?.Trim() ?? input.IdField;
        using var a = new LinkedTable('a', input with { Paths = [first] }, session);
        using var b = new LinkedTable('b', input with { Paths = [second], IdField = idOfB }, session);
        string? reportPath = _report.Read(parsed, [.. a.Intake.Files, .. b.Intake.Files]);
        a.Read();
        b.Read();
        (string A, string B)? asked = parsed.GetValue(_explain) is [var inA, var inB] ? (a.KeyOf(inA), b.KeyOf(inB)) : null;
        RecordLinks found = Link(a, b, options, session);
        NoteUnpaired(a, found.Fields.Select(field => field.A));
        NoteUnpaired(b, found.Fields.Select(field => field.B));
        Action saySummary = session.Messages.Hold(() => Summarize(found, a, b, session.Messages));
        if (reportPath is not null)
        {
            Space space = Space.Entities(found.Fields.Select(field => field.A));
            var data = new ReportData($"{a.Name} and {b.Name}", space, a.Rows.Count + b.Rows.Count, [], ItemOf);
            ReportFlag.Write(reportPath, session, data with { Pairs = found.Links });
        }

        if (asked is var (keyOfA, keyOfB))
        {
            saySummary();
            Explain(keyOfA, keyOfB);
            return ExitStatus.Done;
        }

        using (ResultWriter results = _format.Open(parsed, session, key => ItemOf(key).Text))
        {
            results.Label = key => TableOf(key).IdOf(key);
            foreach (Pair link in found.Links)
            {
                session.Cancellation.ThrowIfCancellationRequested();
                results.Write(link);
            }
        }

        saySummary();
        return ExitStatus.Done;

        LinkedTable TableOf(string key) => key[0] == 'a' ? a : b;

        // Both records of a link are shown under the first table's names, so that their values line up.
        ReportItem ItemOf(string key)
        {
            LinkedTable table = TableOf(key);
            Row saved = table.RowOf(key);
            Row row = found.Fields.ToDictionary(
                field => field.A, field => saved.GetValueOrDefault(table == a ? field.A : field.B));
            return ReportItem.Of($"{table.Name}: {table.IdOf(key)}", row, table.Codec);
        }

        void NoteUnpaired(LinkedTable table, IEnumerable<string> paired)
        {
            if (options.Fields is null && table.Codec.Fields!.Except(paired).ToArray() is { Length: > 0 } unpaired)
            {
                session.Messages.Note($"{table.Name}: {Wording.List(unpaired)} {(unpaired.Length == 1 ? "has" : "have")} "
                    + "no partner in the other table. Pair columns with --map.");
            }
        }

        string Snippet(string key) => SafeText.Snippet(ItemOf(key).Text!, ExplainVerb.SnippetLength);

        void Explain(string keyOfA, string keyOfB)
        {
            Explanation explanation = found.Explain(keyOfA, keyOfB);
            bool isTable = _format.Read(parsed, session) == OutputFormat.Table;
            using (ResultWriter results = _format.Open(parsed, session))
            {
                Fact[] items = isTable ? [new("a", Snippet(keyOfA)), new("b", Snippet(keyOfB))] : [];
                results.WriteFacts([.. items, .. LinkVerdict.Facts(explanation, isTable)]);
            }

            IEnumerable<Pair> others = found.Links.Where(link => (link.A == keyOfA) != (link.B == keyOfB));
            session.Messages.Say(LinkVerdict.Sentence(explanation, others.Select(link => (a.IdOf(link.A), b.IdOf(link.B)))));
        }
    }

    private static RecordLinks Link(LinkedTable a, LinkedTable b, LinkOptions options, Session session)
    {
        using var progress = new ProgressBar(session, "Linking");
        try
        {
            return RecordMatcher.Link(a.Rows, b.Rows, options, progress, session.Cancellation);
        }
        catch (ArgumentException e)
        {
            throw new ToolException(Wording.Reason(e), e) { Advice = "Pair columns of different names with --map IN_A=IN_B." };
        }
    }

    private static void Summarize(RecordLinks found, LinkedTable a, LinkedTable b, Messages messages)
    {
        int links = found.Links.Count;
        messages.Say($"{Wording.Count(links, "link")} between {a.Rows.Count:N0} and {Wording.Count(b.Rows.Count, "record")}; "
            + $"{a.Rows.Count - links:N0} and {b.Rows.Count - links:N0} have no partner.");
        if (links > 0)
        {
            IEnumerable<string> shares =
                from field in found.Fields
                let name = field.A == field.B ? field.A : $"{field.A}={field.B}"
                select $"{name} {(field.Agreement is { } share ? Scores.Percent(share) : "never filled in both")}";
            messages.Say($"Share of the links that agree: {string.Join(", ", shares)}.");
        }

        a.Intake.Summarize();
        b.Intake.Summarize();
    }

    private LinkOptions ReadOptions(ParseResult parsed)
    {
        Dictionary<string, string> mapping = new(StringComparer.OrdinalIgnoreCase);
        foreach (string entry in (parsed.GetValue(_map) ?? []).SelectMany(list => RecordCodec.SplitList(list)))
        {
            if (entry.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } inA, { Length: > 0 } inB]
                || !mapping.TryAdd(inA, inB))
            {
                throw new UsageException($"--map takes IN_A=IN_B, for each column once, not {Wording.Quote(entry)}.");
            }
        }

        return new LinkOptions
        {
            Mapping = mapping,
            Fields = parsed.GetValue(_fields) is { } fields ? RecordCodec.SplitList(fields) : null,
            MissingValues = parsed.GetValue(_missing)?.Split(','),
        };
    }
}
