using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class CompactVerb : Verb
{
    private readonly Argument<string> _index;

    public CompactVerb()
        : base("compact", "Reclaims the space of deleted and replaced items.", "lshindex compact news.lsh") => _index = this.Index();

    public override int Run(ParseResult parsed, Session session)
    {
        using SimilarityIndex index = Indexes.OpenToWrite(parsed.GetRequiredValue(_index), session);
        long before = index.GetStatistics().Bytes;
        using (var progress = new ProgressBar(session, "Compacting"))
        {
            index.Compact(progress, session.Cancellation);
        }

        session.Messages.Say($"Compacted {Wording.Count(index.Count, "item")}: {Wording.Bytes(before)} before, {Wording.Bytes(index.GetStatistics().Bytes)} now.");
        return ExitStatus.Done;
    }
}
