using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;

namespace LshIndex.Tool.Verbs;

internal sealed class RebuildVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Argument<string> _destination;
    private readonly SpaceFlags _space;
    private readonly LearnFlag _learn;
    private readonly InputFlags _sample;

    public RebuildVerb()
        : base("rebuild", "Writes an index anew under other space options. Those not given stay as they are.", "lshindex rebuild news.lsh looser.lsh --threshold 0.6")
    {
        (_index, _destination) = (this.Index(), this.Destination());
        _space = new SpaceFlags(this, makesIndex: true);
        _learn = new LearnFlag(this);
        _sample = new InputFlags(this, takesPaths: false);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string destination = parsed.GetRequiredValue(_destination);
        using SimilarityIndex index = Indexes.OpenToRead(parsed.GetRequiredValue(_index), session);
        Dictionary<string, string> settings = SpaceFlags.Overlay(index.Space.Settings, _space.Given(parsed));

        // A space without a model learns from the items, if there are any.
        if (index.Count > 0)
        {
            settings.Remove("model");
        }

        Space space = _learn.Read(parsed) is { } sample
            ? LearnFlag.Learn(_sample.Read(parsed) with { Paths = [sample] }, settings, session).Space
            : SpaceFlags.Create(settings);
        using (var progress = new ProgressBar(session, "Rebuilding"))
        {
            index.Rebuild(destination, space, progress, session.Cancellation);
        }

        if (!index.Space.ScoresAreExact)
        {
            session.Messages.Note("The index stores no content, so rebuild could only re-band the signatures that it has.");
        }

        // Re-banding may settle on other bands than the space alone would.
        using SimilarityIndex rebuilt = Indexes.OpenToRead(destination, session);
        session.Messages.NoteCaveats(rebuilt.Space);
        session.Messages.SayLearned(rebuilt.Space);
        session.Messages.Say($"Rebuilt {Wording.Count(rebuilt.Count, "item")} into {destination}: {Summaries.Describe(rebuilt.Space)}.");
        return ExitStatus.Done;
    }
}
