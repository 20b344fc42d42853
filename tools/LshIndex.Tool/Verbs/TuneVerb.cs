using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Kinds;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;
using LshIndex.Tool.Tune;

namespace LshIndex.Tool.Verbs;

internal sealed class TuneVerb : Verb
{
    private const int UsualPredictedItems = 1_000_000;
    private const int FewPairs = 100;
    private const int MostLinesDrawn = 30;

    private readonly Option<int?> _sample;
    private readonly Option<int?> _items;
    private readonly FormatFlag _format;
    private readonly InputFlags _input;
    private readonly SpaceFlags _space;

    public TuneVerb()
        : base("tune", "Shows a threshold's bands, rows and S-curve; given a sample, measures recall and predicts size.", "lshindex tune articles.csv --threshold 0.7 --items 5000000")
    {
        _sample = this.Count("--sample", "N", $"Measures the first N items. Default: {Sample.UsualItems}, or fewer if they are large.");
        _items = this.Count("--items", "N", $"Predicts for an index of N items. Default: {UsualPredictedItems}.");
        _format = new FormatFlag(this);
        _input = new InputFlags(this, isRequired: false);
        _space = new SpaceFlags(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        Dictionary<string, string> given = _space.Given(parsed);
        InputSettings settings = _input.Read(parsed);
        if (settings.Paths.Count == 0)
        {
            Write(parsed, session, (parsed.GetValue(_sample) ?? parsed.GetValue(_items)) is null
                ? SpaceFlags.Create(given)
                : throw new UsageException("--sample and --items need an INPUT to measure."), [], advice: null, shared: null);
            return ExitStatus.Done;
        }

        ItemCodec codec = ItemCodec.For(given);
        using var intake = new Intake(settings, codec, session);
        ItemSpace space = SpaceFlags.Infer(given, codec, intake.Peek);
        Sample sample = Sample.Read(intake, space, parsed.GetValue(_sample), session.Cancellation);
        Trial trial = Trial.Run(sample, space, Trial.UsualTime, session);
        Fact[] measured = Tuning.OfTrial(sample, trial, parsed.GetValue(_items) ?? UsualPredictedItems);
        IEnumerable<object> items = sample.Records.Select(record => record.Item);
        IReadOnlyList<SharedLine>? shared = SpaceKind.Of(given).SharedLines(space.Space, items);
        Write(parsed, session, space.Space, measured, ShingleAdvice.For(sample, space.Space, session.Cancellation), shared);
        if (shared is { Count: > 0 })
        {
            session.Messages.Note(
                $"Many items share {Wording.Count(shared.Count, "line")}. To leave a form or a footer out of the comparison, "
                + "put its lines in a file and give --boilerplate FILE.");
        }

        if (trial.TruePairs > 0 && trial.TruePairs - trial.IdenticalPairs is < FewPairs and var telling)
        {
            session.Messages.Note($"The measured recall is rough: it rests on {Wording.Count(telling, "pair")} that could have been missed.");
        }

        intake.Summarize();
        return ExitStatus.Done;
    }

    private static void WriteLines(Session session, params IEnumerable<string> lines)
    {
        var output = new LineOutput(session);
        output.Text.AppendJoin('\n', lines);
        output.EndLine();
        output.Flush();
    }

    private static void DrawCurve(Space space, Session session)
    {
        if (ChanceCurve.Of(space) is not { } curve)
        {
            return;
        }

        if (curve.EndsAtThreshold)
        {
            WriteLines(session, "", "There is no S-curve: every match shares a band, so none is missed.");
            return;
        }

        WriteLines(session, ["", "The chance that a pair is compared:", .. CurveDrawing.Lines(curve, space, session.OutputIsTerminal ? session.Width() : 80)]);
        IEnumerable<TableRow> rows = curve.Points(10).Where(point => point.Chance > 0).Select(point => new TableRow(
            point.Score == space.Threshold ? Emphasis.Strong : Emphasis.None,
            $"{point.Score}",
            Scores.Percent(point.Chance),
            Scores.Meets(space, point.Score) ? "a match" : $"{point.Chance * 1e6:N0} checked in vain"));
        WriteLines(session, TableDrawing.Draw(["Score", "Chance", "Cost of a million such pairs"], [.. rows], session).TrimEnd());
    }

    private static void DrawSharedLines(IReadOnlyList<SharedLine> shared, Session session)
    {
        TableRow[] rows =
        [
            .. from line in shared.Take(MostLinesDrawn)
               select new TableRow(Emphasis.None, $"{line.Texts:N0}", SafeText.Snippet(line.Line, TableDrawing.LongestCell)),
        ];
        string rest = shared.Count > rows.Length ? $"\nand {shared.Count - rows.Length:N0} more, which --format jsonl lists" : "";
        WriteLines(session, "", TableDrawing.Draw(["Items", "Shared line"], rows, session).TrimEnd() + rest);
    }

    private void Write(
        ParseResult parsed, Session session, Space space, Fact[] measured, ShingleAdvice? advice,
        IReadOnlyList<SharedLine>? shared)
    {
        using ResultWriter results = _format.Open(parsed, session);
        if (_format.Read(parsed, session) != OutputFormat.Table)
        {
            results.WriteFacts(
            [
                .. Tuning.OfBanding(space), Tuning.OfCurve(space), .. measured, .. advice is null ? [] : Tuning.OfAdvice(advice),
                .. shared is null ? [] : new[] { Tuning.OfSharedLines(shared) },
            ]);
        }
        else
        {
            results.WriteFacts(Array.FindAll(Tuning.OfBanding(space), fact => (fact.Shown ?? fact.Value) is not null));
            DrawCurve(space, session);
            if (measured.Length > 0)
            {
                WriteLines(session, "");
                results.WriteFacts(measured);
            }

            if (advice is not null)
            {
                TableRow[] rows = [.. advice.Tried.Select(scores => new TableRow(
                    scores.Shingle == advice.Suggested ? Emphasis.Strong : Emphasis.None, scores.Shingle, $"{scores.Unrelated:0.00}", $"{scores.OneTypo:0.00}"))];
                WriteLines(session, "", TableDrawing.Draw(["Shingle", "Unrelated texts", "After one typo"], rows, session).TrimEnd());
                results.WriteFacts(new Fact("advice", advice.Reason));
            }

            if (shared is { Count: > 0 })
            {
                DrawSharedLines(shared, session);
            }
        }

        results.Flush();
        session.Messages.NoteCaveats(space);
        if (space.Bands > 0 && ChanceCurve.Of(space) is null)
        {
            session.Messages.Note(ChanceCurve.WhyNone(space));
        }
    }
}
