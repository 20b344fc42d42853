using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Verbs;

internal sealed class PairsVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly ReportFlag _report;
    private readonly FormatFlag _format;

    public PairsVerb()
        : base("pairs", "Lists every matching pair in an index, once.", "lshindex pairs news.lsh --format csv > pairs.csv")
    {
        _index = this.Index();
        _report = new ReportFlag(this);
        _format = new FormatFlag(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        string? reportPath = _report.Read(parsed, [], path);
        using SimilarityIndex index = Indexes.OpenToRead(path, session);
        ItemSpace space = ItemSpace.Of(index.Space);
        session.Messages.NoteCaveats(index.Space);
        ChanceMatches.WarnOf(index, session.Messages);
        long count = 0;
        using (ResultWriter results = _format.Open(parsed, session, key => space.Describe(index, key)))
        using (var progress = new ProgressBar(session, "Pairing"))
        {
            IEnumerable<Pair> pairs = index.Pairs(progress, session.Cancellation);
            if (reportPath is not null)
            {
                // The report comes first, so that a reader who closes the pipe early still gets it.
                List<Pair> all = [.. pairs];
                ReportItem Describe(string key) => ReportItem.Stored(key, index, space);
                var data = new ReportData(Paths.NameOf(path), index.Space, index.Count, [], Describe) { Pairs = all };
                ReportFlag.Write(reportPath, session, data);
                pairs = all;
            }

            foreach (Pair pair in pairs)
            {
                session.Cancellation.ThrowIfCancellationRequested();
                results.Write(pair);
                count++;
            }
        }

        session.Messages.Say($"{Wording.Count(count, "pair")} among {Wording.Count(index.Count, "item")}.");
        session.Messages.NoteCapped(index);
        return ExitStatus.Done;
    }
}
