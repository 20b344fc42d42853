using LshIndex.Tool.Explain;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Kinds;

/// <summary>Texts that match in parts, with a score that has a direction and a guarantee in place of a recall.</summary>
internal sealed class PassageKind : TextKind
{
    public override bool FindsByChance => false;

    public override string DescribeSearch(Space space) => $", finds every shared run of {space.Settings["min-words"]} words";

    public override string WhyNoCurve(Space space) =>
        $"Chance plays no part: texts that share a run of {space.Settings["min-words"]} words are always compared.";

    public override void CheckGrouping(ClusterKind kind)
    {
        if (kind == ClusterKind.Connected)
        {
            throw new UsageException(
                "With passages, dedup drops only an item that is itself covered, and --connected would drop others. "
                + "Leave it out.");
        }
    }

    public override (Fact[] Facts, string Sentence) Judge(
        Explanation explanation, Space space, object a, object b, bool isForTable) =>
        (PassageVerdict.Facts(explanation, space, (string)a, isForTable), PassageVerdict.Sentence(explanation, space));

    public override void WriteReport(TextWriter page, ReportData data)
    {
        if (data.Pairs is { } pairs)
        {
            PassagePage.Write(page, PassageReport.OfPairs(data, pairs), data.Warnings);
        }
        else
        {
            base.WriteReport(page, data);
        }
    }

    public override void WriteReport(TextWriter page, QueryLog log, IReadOnlyList<string> warnings) =>
        PassagePage.Write(page, log.WithPassages(), warnings);

    public override PassageMarks PassagesOf(string kept, string duplicate, Space space) =>
        PassageMarks.Of(((Space<string>)space).Explain(duplicate, kept).Overlap?.Passages ?? []);
}
