using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class RepairVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Argument<string> _destination;
    private readonly FormatFlag _format;

    public RepairVerb()
        : base("repair", "Salvages what is intact in a damaged index into a new one, and says what was lost.", "lshindex repair news.lsh salvaged.lsh")
    {
        (_index, _destination) = (this.Index(), this.Destination());
        _format = new FormatFlag(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string destination = parsed.GetRequiredValue(_destination);
        RepairReport report;
        using (var progress = new ProgressBar(session, "Repairing"))
        {
            report = SimilarityIndex.Repair(parsed.GetRequiredValue(_index), destination, progress, session.Cancellation);
        }

        using (ResultWriter results = _format.Open(parsed, session))
        {
            results.WriteFacts(
                new("count", report.Count),
                new("complete", report.IsComplete),
                new("lostBytes", report.LostBytes),
                new("lostKeys", report.LostKeys.ToArray()),
                new("problems", report.Problems.ToArray()));
        }

        string keys = report.LostKeys.Count > 0 ? $", with the keys {Wording.List(report.LostKeys)}" : "";
        session.Messages.Say($"Salvaged {Wording.Count(report.Count, "item")} into {destination}. " + (report.IsComplete
            ? "Nothing was lost."
            : $"Lost: {Wording.Bytes(report.LostBytes)}{keys}. An item whose replacement or deletion was lost may be back as it was."));
        return ExitStatus.Done;
    }
}
