using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class ClustersVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Option<bool> _connected;
    private readonly FormatFlag _format;

    public ClustersVerb()
        : base("clusters", "Lists the groups of duplicates in an index.", "lshindex clusters news.lsh")
    {
        _index = this.Index();
        _connected = ConnectedOption(this);
        _format = new FormatFlag(this);
    }

    public static Option<bool> ConnectedOption(Command verb) =>
        verb.Switch("--connected", "Groups whatever a chain of matches joins, even if its ends differ.");

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        using SimilarityIndex index = Indexes.OpenToRead(path, session);
        ItemSpace space = ItemSpace.Of(index.Space);
        session.Messages.NoteCaveats(index.Space);
        ClusterKind kind = parsed.GetValue(_connected) ? ClusterKind.Connected : ClusterKind.Greedy;
        IReadOnlyList<Cluster> groups;
        using (var progress = new ProgressBar(session, "Grouping"))
        {
            groups = index.Clusters(kind, progress, session.Cancellation);
        }

        using (ResultWriter results = _format.Open(parsed, session, key => space.Describe(index, key)))
        {
            results.WriteAll(groups, session.Cancellation);
        }

        session.Messages.SayGroups(index.Count, groups, kind, key => key);
        return ExitStatus.Done;
    }
}
