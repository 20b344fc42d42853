using System.CommandLine;
using LshIndex.Tool.Dedup;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Keep;
using LshIndex.Tool.Kinds;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;
using LshIndex.Tool.Review;

namespace LshIndex.Tool.Verbs;

internal sealed class DedupVerb : Verb
{
    public const string FirstExample = "lshindex dedup articles.csv --keep clean.csv --report duplicates.html";

    private readonly Option<string?> _keep;
    private readonly ReportFlag _report;
    private readonly Option<string?> _decisions;
    private readonly GroupingFlags _grouping;
    private readonly FormatFlag _format;
    private readonly InputFlags _input;
    private readonly SpaceFlags _space;

    public DedupVerb()
        : base("dedup", "Finds the duplicates in files, with no index to manage.", FirstExample)
    {
        _keep = this.Text("--keep", "FILE", "Writes the input minus its duplicates, records unchanged. A folder if the items are files; - for standard output.");
        _report = new ReportFlag(this);
        _decisions = this.Text("--decisions", "FILE", "Applies the decisions saved from a report of the same input and options.");
        _grouping = new GroupingFlags(this);
        _format = new FormatFlag(this);
        _input = new InputFlags(this);
        _space = new SpaceFlags(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        Dictionary<string, string> given = _space.Given(parsed);
        Grouping grouping = _grouping.Read(parsed);
        grouping.Adapt(given);
        LearnedMatching.ChooseIfUnweighted(given);
        var kind = SpaceKind.Of(given);
        kind.CheckGrouping(grouping.Kind);
        ItemCodec codec = ItemCodec.For(given);
        string? keepPath = parsed.GetValue(_keep);
        using Scratch scratch = Scratch.CreateFolder(session);
        InputSettings settings = _input.Read(parsed) with
        {
            RereadFolder = keepPath is null ? null : scratch.Path,
            ExtraFields = grouping.Fields,
            Refusal = grouping.Refusal,
        };
        using var intake = new Intake(settings, codec, session);
        KeepTarget? keep = keepPath is null ? null : new KeepTarget(keepPath, settings, intake, session);
        string? reportPath = _report.Read(parsed, intake.Files);
        string? decisionsPath = parsed.GetValue(_decisions);
        CheckAreApart(("--keep", keepPath), ("--report", reportPath), ("--decisions", decisionsPath));

        ItemSpace space = SpaceFlags.Infer(given, codec, intake.Peek);
        FieldValidation? validation = grouping.Validated is { } validated
            ? new FieldValidation(validated.Name, settings, space)
            : null;
        session.Messages.NoteCaveats(space.Space);

        OutputFormat format = _format.Read(parsed, session);
        using TextSpool? texts = format == OutputFormat.Table
            ? new TextSpool(Path.Combine(scratch.Path, "texts"), 4 * TableDrawing.LongestCell)
            : null;
        RecordKeys keys = grouping.Keys;
        using GroupReview? review = (reportPath ?? decisionsPath) is null
            ? null
            : new GroupReview(space, keys, scratch.Path, decisionsPath);
        var chance = ChanceMatches.For(space.Space);
        (IReadOnlyList<Cluster> found, long empty, long withOtherNumbers) = kind.Learns
            ? FindByLearning()
            : DuplicateFinder.Find(
                chance?.Watch(Records()) ?? Records(), space, grouping, Path.Combine(scratch.Path, "index"),
                intake.TotalBytes, ShowReading, session);
        IReadOnlyList<Cluster> groups = review?.Apply(found, session.Messages) ?? found;
        Action saySummary = session.Messages.Hold(Summarize);

        // The files come first, so that a reader who closes the pipe early still gets them.
        keep?.Write(intake.ReadFiles, groups.SelectMany(group => group.Duplicates).Select(match => RecordKeys.OrdinalOf(match.Key)).ToHashSet().Contains);
        if (reportPath is not null)
        {
            ReportFlag.Write(reportPath, session, review!.ReportOn(Title(settings), intake.Count, found));
        }

        if (keep is not { IsStandardOutput: true })
        {
            using ResultWriter results = ResultWriter.Create(format, session, TextOf);
            results.Label = keys.IdOf;
            results.WriteAll(groups, session.Cancellation);
        }

        saySummary();
        if (keep is not null)
        {
            string withBad = intake.BadRecords > 0 ? ", and the bad records as they were" : "";
            session.Messages.Say($"Wrote {Wording.Count(intake.Count - groups.Sum(group => (long)group.Duplicates.Count), "item")} to {keep.Name}{withBad}.");
        }

        return ExitStatus.Done;

        string? TextOf(string key) => texts?[RecordKeys.OrdinalOf(key)];

        ProgressBar ShowReading() => intake.ShowProgress("Reading");

        (IReadOnlyList<Cluster>, long, long) FindByLearning()
        {
            RecordGroups learned = LearnedMatching.Find(Records(), space, grouping, ShowReading, session);
            space = ItemSpace.Of(learned.Space, codec);
            review?.Space = space;
            return (learned.Groups, learned.Empty, 0);
        }

        void Summarize()
        {
            session.Messages.SayLearned(space.Space);
            session.Messages.SayGroups(intake.Count, groups, grouping.Kind, keys.IdOf);
            session.Messages.SayOtherNumbers(decisionsPath is null ? withOtherNumbers : 0);
            session.Messages.SayEmpty(empty, space.Space);
            chance?.Warn(session.Messages);
            intake.Summarize();
            validation?.Report(groups, session.Messages);
        }

        IEnumerable<InputRecord> Records()
        {
            int checkedFiles = 0;
            foreach (InputRecord record in intake.Read(space))
            {
                if (checkedFiles < intake.ReadFiles.Count)
                {
                    keep?.Check(intake.ReadFiles);
                    checkedFiles = intake.ReadFiles.Count;
                }

                texts?.Add(codec.Describe(record.Item));
                review?.Add(record);
                validation?.Add(grouping.Validated!.ValueIn(record));
                yield return grouping.Admit(record, intake.Count - 1);
            }

            grouping.Finish();
        }
    }

    private static void CheckAreApart(params (string Flag, string? Path)[] files)
    {
        for (int i = 0; i < files.Length; i++)
        {
            foreach ((string flag, string? path) in files[(i + 1)..])
            {
                if (files[i].Path is { Length: > 0 } first && path is { Length: > 0 } && Paths.AreSame(first, path))
                {
                    throw new UsageException($"{files[i].Flag} and {flag} name the same file.");
                }
            }
        }
    }

    private static string Title(InputSettings settings) =>
        (settings.Paths[0] == "-" ? "standard input" : Paths.NameOf(settings.Paths[0])) + (settings.Paths.Count > 1 ? $" and {settings.Paths.Count - 1:N0} more" : "");
}
