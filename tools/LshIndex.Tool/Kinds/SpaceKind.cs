using LshIndex.Tool.Explain;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Kinds;

/// <summary>
/// How the verbs treat a space. This is the usual way, for scores of whole items and candidates from bands. A space that
/// departs from it has a subclass.
/// </summary>
internal class SpaceKind
{
    /// <summary>Whether it has a model, so that an index needs a sample and <c>dedup</c> learns from its input.</summary>
    public virtual bool Learns => false;

    /// <summary>Whether a match may be missed by chance, so that there is a recall to measure and a curve to draw.</summary>
    public virtual bool FindsByChance => true;

    public static SpaceKind Of(Space space) => Named(space.Name);

    /// <param name="settings">Need not be complete.</param>
    public static SpaceKind Of(IReadOnlyDictionary<string, string> settings) =>
        Named(settings.GetValueOrDefault("space", "text"));

    /// <summary>How it finds candidates, for a summary: phrases that each follow a comma.</summary>
    public virtual string DescribeSearch(Space space)
    {
        string rows = space.Rows == 0 ? "" : $" of {Wording.Count(space.Rows, "row")}";
        return (space.Bands == 0 ? "" : $", {Wording.Count(space.Bands, "band")}{rows}")
            + (space.Recall is { } recall ? $", recall {Math.Floor(Math.Round(recall * 1e4, 6)) / 1e4}" : "");
    }

    /// <summary>For a space that has bands but no <see cref="ChanceCurve"/>.</summary>
    public virtual string WhyNoCurve(Space space) =>
        "Records are compared when they agree on a field. No formula gives the chance of that, so recall can only be measured.";

    /// <summary>Refuses a way of grouping under which <c>dedup</c> would drop what is no duplicate.</summary>
    public virtual void CheckGrouping(ClusterKind kind)
    {
    }

    /// <summary>The candidates for <c>--boilerplate</c> in a sample; null if the space takes none.</summary>
    public virtual IReadOnlyList<SharedLine>? SharedLines(Space space, IEnumerable<object> sample) => null;

    public virtual (Fact[] Facts, string Sentence) Judge(
        Explanation explanation, Space space, object a, object b, bool isForTable) =>
        (Verdict.Facts(explanation, space, isForTable), Verdict.OfNumbers(space, a, b) ?? Verdict.Sentence(explanation, space));

    public virtual void WriteReport(TextWriter page, ReportData data) => HtmlReport.Write(page, data);

    public virtual void WriteReport(TextWriter page, QueryLog log, IReadOnlyList<string> warnings) =>
        HtmlReport.Write(page, log.AsPairs() with { Warnings = warnings });

    /// <summary>Where two texts agree, in a space whose items match in parts.</summary>
    public virtual PassageMarks? PassagesOf(string kept, string duplicate, Space space) => null;

    private static SpaceKind Named(string name) => name switch
    {
        "text" => new TextKind(),
        "passages" => new PassageKind(),
        "entities" => new EntityKind(),
        _ => new SpaceKind(),
    };
}
