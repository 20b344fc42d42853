using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class ExportVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly FormatFlag _format;

    public ExportVerb()
        : base("export", "Writes an index's items, as JSON Lines that add reads back.", "lshindex export news.lsh > news.jsonl")
    {
        _index = this.Index();
        _format = new FormatFlag(this, OutputFormat.Jsonl);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        using SimilarityIndex index = Indexes.OpenToRead(parsed.GetRequiredValue(_index), session);
        ItemSpace space = ItemSpace.Of(index.Space);
        bool hasContent = index.Space.ScoresAreExact;
        (long count, long total) = (0, index.Count);
        using (ResultWriter results = _format.Open(parsed, session))
        using (new ProgressBar(session, "Exporting", () => new Advance(count, total > 0 ? (double)count / total : null)))
        {
            foreach ((string key, object? item) in hasContent ? space.Items(index) : index.Keys.Select(key => (key, (object?)null)))
            {
                session.Cancellation.ThrowIfCancellationRequested();
                results.WriteItem(key, item, space.Codec);
                count++;
            }
        }

        session.Messages.Say(hasContent ? $"Exported {Wording.Count(count, "item")}." : $"Exported {Wording.Count(count, "key")} only: the index stores no content.");
        return ExitStatus.Done;
    }
}
