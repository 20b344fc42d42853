using System.CommandLine;
using System.Globalization;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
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
    private readonly ReportFlag _report;
    private readonly FormatFlag _format;
    private readonly InputFlags _input;

    public LinkVerb()
        : base("link", "Joins two tables one to one, by the records that describe the same thing.", "lshindex link ours.csv theirs.csv --map name=title --format csv")
    {
        _a = this.Required("A", "The first table: CSV, XLSX, Parquet or JSON records; - for standard input.");
        _b = this.Required("B", "The second.");
        _map = this.Texts("--map", "LIST", "Pairs columns of different names, as IN_A=IN_B,... The others pair up by name. May be repeated.");
        _fields = this.Text("--fields", "LIST", "The columns to compare, by their names in A. Default: all that pair up.");
        _missing = SpaceFlags.MissingOption(this);
        _idOfB = this.Text("--id-b", "NAME", "The field that holds B's keys, if it is not that of --id.");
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
        using var a = new Table('a', input with { Paths = [first] }, session);
        using var b = new Table('b', input with { Paths = [second], IdField = parsed.GetValue(_idOfB)?.Trim() ?? input.IdField }, session);
        string? reportPath = _report.Read(parsed, [.. a.Intake.Files, .. b.Intake.Files]);
        RecordLinks found = Link(a.Read(), b.Read(), options, session);
        NoteUnpaired(a, found.Columns.Select(column => column.A));
        NoteUnpaired(b, found.Columns.Select(column => column.B));
        Action saySummary = session.Messages.Hold(() => Summarize(found, a, b, session.Messages));
        if (reportPath is not null)
        {
            Space space = Space.Entities(found.Columns.Select(column => column.A));
            ReportFlag.Write(reportPath, session, new ReportData($"{a.Name} and {b.Name}", space, a.Rows.Count + b.Rows.Count, [], ItemOf) { Pairs = found.Links });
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

        Table TableOf(string key) => key[0] == 'a' ? a : b;

        // Both records of a link are shown under the first table's names, so that their values line up.
        ReportItem ItemOf(string key)
        {
            Table table = TableOf(key);
            Row row = found.Columns.ToDictionary(column => column.A, column => table.RowOf(key).GetValueOrDefault(table == a ? column.A : column.B));
            return ReportItem.Of($"{table.Name}: {table.IdOf(key)}", row, table.Codec);
        }

        void NoteUnpaired(Table table, IEnumerable<string> paired)
        {
            if (options.Fields is null && table.Codec.Fields!.Except(paired).ToArray() is { Length: > 0 } unpaired)
            {
                session.Messages.Note($"{table.Name}: {Wording.List(unpaired)} {(unpaired.Length == 1 ? "has" : "have")} no partner in the other table. Pair columns with --map.");
            }
        }
    }

    private static RecordLinks Link(Table a, Table b, LinkOptions options, Session session)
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

    private static void Summarize(RecordLinks found, Table a, Table b, Messages messages)
    {
        int links = found.Links.Count;
        messages.Say($"{Wording.Count(links, "link")} between {a.Rows.Count:N0} and {Wording.Count(b.Rows.Count, "record")}; "
            + $"{a.Rows.Count - links:N0} and {b.Rows.Count - links:N0} have no partner.");
        if (links > 0)
        {
            IEnumerable<string> shares = found.Columns.Select(column =>
                $"{column.A}{(column.A == column.B ? "" : $"={column.B}")} {(column.Agreement is { } share ? Scores.Percent(share) : "never filled in both")}");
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
            if (entry.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } inA, { Length: > 0 } inB] || !mapping.TryAdd(inA, inB))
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

    /// <summary>One side. Ids may repeat, and recur on the other side, so the library's keys are a letter and a row's number.</summary>
    private sealed class Table : IDisposable
    {
        private readonly char _letter;
        private readonly List<string> _ids = [];

        public Table(char letter, InputSettings input, Session session)
        {
            (_letter, Name) = (letter, input.Paths[0] == "-" ? "standard input" : Paths.NameOf(input.Paths[0]));
            Intake = new Intake(input, Codec, session);
        }

        public string Name { get; }

        public RecordCodec Codec { get; } = new(fields: null, RecordUse.Linked);

        public Intake Intake { get; }

        public List<KeyValuePair<string, Row>> Rows { get; } = [];

        public Table Read()
        {
            using ProgressBar progress = Intake.ShowProgress("Reading");
            foreach (InputRecord record in Intake.Read(space: null))
            {
                Rows.Add(new(string.Create(CultureInfo.InvariantCulture, $"{_letter}{Rows.Count}"), (Row)record.Item));
                _ids.Add(record.Key);
            }

            // The library knows a table's columns by its records, which leave out empty cells.
            (string key, Row row) = Rows.Count > 0 ? Rows[0] : throw new ToolException($"{Name} holds no records.");
            Rows[0] = new(key, Codec.Fields!.ToDictionary(field => field, row.GetValueOrDefault));
            return this;
        }

        public string IdOf(string key) => _ids[NumberOf(key)];

        public Row RowOf(string key) => Rows[NumberOf(key)].Value;

        public void Dispose() => Intake.Dispose();

        private static int NumberOf(string key) => int.Parse(key.AsSpan(1), CultureInfo.InvariantCulture);
    }
}
