using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Kinds;
using LshIndex.Tool.Records;

namespace LshIndex.Tool.Verbs;

internal sealed class CreateVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly SpaceFlags _space;
    private readonly LearnFlag _learn;
    private readonly InputFlags _sample;

    public CreateVerb()
        : base("create", "Makes an empty index.", "lshindex create news.lsh --threshold 0.7 --shingle words:3")
    {
        _index = this.Index();
        _space = new SpaceFlags(this, makesIndex: true);
        _learn = new LearnFlag(this);
        _sample = new InputFlags(this, takesPaths: false);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        Dictionary<string, string> given = _space.Given(parsed);
        Space space = _learn.Read(parsed) is { } sample
            ? LearnFlag.Learn(_sample.Read(parsed) with { Paths = [sample] }, given, session).Space
            : SpaceKind.Of(given).Learns
            ? throw new UsageException($"The {given["space"]} space needs a sample: give --learn FILE.")
            : SpaceFlags.Create(given);
        string path = parsed.GetRequiredValue(_index);
        SimilarityIndex.Create(path, space).Dispose();
        session.Messages.NoteCaveats(space);
        session.Messages.SayLearned(space);
        session.Messages.Say($"Created {path}: {Summaries.Describe(space)}.");
        return ExitStatus.Done;
    }
}
