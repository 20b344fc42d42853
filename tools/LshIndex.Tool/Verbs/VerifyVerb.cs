using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class VerifyVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly FormatFlag _format;

    public VerifyVerb()
        : base("verify", "Checks every byte of an index, and changes nothing.", "lshindex verify news.lsh")
    {
        _index = this.Index();
        _format = new FormatFlag(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        VerifyReport report;
        using (var progress = new ProgressBar(session, "Verifying"))
        {
            report = SimilarityIndex.Verify(path, progress, session.Cancellation);
        }

        try
        {
            using ResultWriter results = _format.Open(parsed, session);
            results.WriteFacts(
                new("intact", report.IsIntact),
                new("bytes", report.Bytes, Wording.Bytes(report.Bytes)),
                new("problems", report.Problems.ToArray()),
                new("notes", report.Notes.ToArray()));
        }
        catch (ClosedPipeException)
        {
            // The exit status is the verdict, whether or not anyone reads the details.
        }

        if (report.IsIntact)
        {
            session.Messages.Say($"{path} is intact.");
            return ExitStatus.Done;
        }

        session.Messages.Say($"lshindex: {path} is damaged. {report.Problems[0]}");
        session.Messages.Say("Restore a backup, or salvage it with 'lshindex repair INDEX DEST'.");
        return ExitStatus.Damaged;
    }
}
