using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Verbs;

internal sealed class ClustersVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Option<bool> _connected;
    private readonly PreferFlag _prefer;
    private readonly ReportFlag _report;
    private readonly FormatFlag _format;

    public ClustersVerb()
        : base("clusters", "Lists the groups of duplicates in an index.", "lshindex clusters news.lsh --report duplicates.html")
    {
        _index = this.Index();
        _connected = ConnectedOption(this);
        _prefer = new PreferFlag(this, hasFields: false);
        _report = new ReportFlag(this);
        _format = new FormatFlag(this);
    }

    public static Option<bool> ConnectedOption(Command verb) =>
        verb.Switch("--connected", "Groups whatever a chain of matches joins, even if its ends differ.");

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        string? reportPath = _report.Read(parsed, [], path);
        using SimilarityIndex index = Indexes.OpenToRead(path, session);
        ItemSpace space = ItemSpace.Of(index.Space);
        session.Messages.NoteCaveats(index.Space);
        ChanceMatches.WarnOf(index, session.Messages);
        ClusterKind kind = parsed.GetValue(_connected) ? ClusterKind.Connected : ClusterKind.Greedy;
        IReadOnlyList<Cluster> groups;
        using (var progress = new ProgressBar(session, "Grouping"))
        {
            groups = index.ClustersPreferring(_prefer.Read(parsed).Fixed!, kind, progress, session.Cancellation);
        }

        Action saySummary = session.Messages.Hold(() => session.Messages.SayGroups(index.Count, groups, kind, key => key));
        if (reportPath is not null)
        {
            ReportItem Describe(string key) => ReportItem.Stored(key, index, space);
            ReportFlag.Write(reportPath, session, new ReportData(Paths.NameOf(path), index.Space, index.Count, groups, Describe));
        }

        using (ResultWriter results = _format.Open(parsed, session, key => space.Describe(index, key)))
        {
            results.WriteAll(groups, session.Cancellation);
        }

        saySummary();
        session.Messages.NoteCapped(index);
        return ExitStatus.Done;
    }
}
