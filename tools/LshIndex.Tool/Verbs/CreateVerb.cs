using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Verbs;

internal sealed class CreateVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly SpaceFlags _space;

    public CreateVerb()
        : base("create", "Makes an empty index.", "lshindex create news.lsh --threshold 0.7 --shingle words:3")
    {
        _index = this.Index();
        _space = new SpaceFlags(this, makesIndex: true);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        Space space = SpaceFlags.Create(_space.Given(parsed));
        string path = parsed.GetRequiredValue(_index);
        SimilarityIndex.Create(path, space).Dispose();
        session.Messages.NoteCaveats(space);
        session.Messages.Say($"Created {path}: {Summaries.Describe(space)}.");
        return ExitStatus.Done;
    }
}
