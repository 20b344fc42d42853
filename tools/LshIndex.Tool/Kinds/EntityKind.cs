using LshIndex.Tool.Explain;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Kinds;

/// <summary>Records under a learned model. Their bands are nothing that a user chooses.</summary>
internal sealed class EntityKind : SpaceKind
{
    public override bool Learns => true;

    public override string DescribeSearch(Space space) => "";

    public override (Fact[] Facts, string Sentence) Judge(
        Explanation explanation, Space space, object a, object b, bool isForTable) =>
        (EntityVerdict.Facts(explanation, space, isForTable), EntityVerdict.Sentence(explanation, space));
}
