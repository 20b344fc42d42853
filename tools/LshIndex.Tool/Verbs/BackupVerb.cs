using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class BackupVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Argument<string> _destination;

    public BackupVerb()
        : base("backup", "Copies an index as it is at one moment, even while it is being written.", "lshindex backup news.lsh backups/news.lsh") =>
        (_index, _destination) = (this.Index(), this.Destination());

    public override int Run(ParseResult parsed, Session session)
    {
        string destination = parsed.GetRequiredValue(_destination);
        using SimilarityIndex index = Indexes.OpenToRead(parsed.GetRequiredValue(_index), session);
        using (var progress = new ProgressBar(session, "Copying"))
        {
            index.Backup(destination, progress, session.Cancellation);
        }

        session.Messages.Say($"Copied {Wording.Count(index.Count, "item")} to {destination}.");
        return ExitStatus.Done;
    }
}
