using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class SplitVerb : Verb
{
    private readonly Argument<string> _destination;
    private readonly Argument<string[]> _sources;
    private readonly Option<int?> _shards;
    private readonly Option<MergeConflict?> _onConflict;

    public SplitVerb()
        : base("split", "Deals an index, or a set of shards, into a new set of shards for a cluster.",
            "lshindex split shards news.lsh --shards 8")
    {
        _destination = this.Required("DEST", "The folder that gets a folder for each shard.");
        _sources = this.Several("INDEX", "Indexes, or folders of shards, which stay as they are.", isRequired: true);
        _shards = this.Count("--shards", "N", "How many shards to make, at most 256.");
        _shards.Required = true;
        _onConflict = this.Choice<MergeConflict>(
            "--on-conflict", "Which item a key in several indexes keeps. Default: fail.");
    }

    public override int Run(ParseResult parsed, Session session)
    {
        (string destination, string[] sources) = (parsed.GetRequiredValue(_destination), parsed.GetRequiredValue(_sources));
        (int shards, MergeConflict onConflict) =
            (parsed.GetValue(_shards)!.Value, parsed.GetValue(_onConflict) ?? MergeConflict.Fail);
        IReadOnlyList<long> counts;
        using (var progress = new ProgressBar(session, "Splitting"))
        {
            counts = SimilarityIndex.Split(destination, sources, shards, onConflict, progress, session.Cancellation);
        }

        session.Messages.Say(
            $"Split {Wording.Count(counts.Sum(), "item")} into {Wording.Count(shards, "shard")} in {destination}. "
            + $"The largest holds {Wording.Count(counts.Max(), "item")}.");
        return ExitStatus.Done;
    }
}
