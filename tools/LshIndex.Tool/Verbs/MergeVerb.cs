using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class MergeVerb : Verb
{
    private readonly Argument<string> _destination;
    private readonly Argument<string[]> _sources;
    private readonly Option<MergeConflict?> _onConflict;

    public MergeVerb()
        : base("merge", "Joins indexes with the same settings into a new one.", "lshindex merge year.lsh spring.lsh autumn.lsh --on-conflict last")
    {
        _destination = this.Destination();
        _sources = this.Several("INDEX", "The indexes to join, which stay as they are.", isRequired: true);
        _onConflict = this.Choice<MergeConflict>("--on-conflict", "Which item a key in several indexes keeps. Default: fail.");
    }

    public override int Run(ParseResult parsed, Session session)
    {
        (string destination, string[] sources) = (parsed.GetRequiredValue(_destination), parsed.GetRequiredValue(_sources));
        long count;
        using (var progress = new ProgressBar(session, "Merging"))
        {
            count = SimilarityIndex.Merge(destination, sources, parsed.GetValue(_onConflict) ?? MergeConflict.Fail, progress, session.Cancellation);
        }

        session.Messages.Say($"Merged {Wording.Count(sources.Length, "index")} into {destination}, which holds {Wording.Count(count, "item")}.");
        return ExitStatus.Done;
    }
}
