using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class PairsVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly FormatFlag _format;

    public PairsVerb()
        : base("pairs", "Lists every matching pair in an index, once.", "lshindex pairs news.lsh --format csv > pairs.csv")
    {
        _index = this.Index();
        _format = new FormatFlag(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        using SimilarityIndex index = Indexes.OpenToRead(path, session);
        ItemSpace space = ItemSpace.Of(index.Space);
        session.Messages.NoteCaveats(index.Space);
        long count = 0;
        using (ResultWriter results = _format.Open(parsed, session, key => space.Describe(index, key)))
        using (var progress = new ProgressBar(session, "Pairing"))
        {
            IEnumerable<Pair> pairs = index.Pairs(progress, session.Cancellation);

            foreach (Pair pair in pairs)
            {
                session.Cancellation.ThrowIfCancellationRequested();
                results.Write(pair);
                count++;
            }
        }

        session.Messages.Say($"{Wording.Count(count, "pair")} among {Wording.Count(index.Count, "item")}.");
        return ExitStatus.Done;
    }
}
