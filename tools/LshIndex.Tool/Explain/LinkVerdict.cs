using LshIndex.Tool.Output;

namespace LshIndex.Tool.Explain;

/// <summary>An <see cref="Explanation"/> of a link, or of its absence, as facts and as a sentence.</summary>
internal static class LinkVerdict
{
    private const double Cut = 0.5;

    public static Fact[] Facts(Explanation explanation, bool isForTable) =>
    [
        new("score", explanation.Score, $"{explanation.Score:0.000}, which is {Cut} plus the evidence"),
        new("match", explanation.IsMatch),
        new("found", explanation.IsFound),
        EntityVerdict.EvidenceFact(explanation, "weight", isForTable ? weight => $"{weight:+0.00;-0.00;0.00}" : null),
    ];

    /// <param name="explanation">Of the pair.</param>
    /// <param name="otherLinks">The ids of the other links that either record is in.</param>
    public static string Sentence(Explanation explanation, IEnumerable<(string A, string B)> otherLinks)
    {
        string verdict = explanation switch
        {
            { IsMatch: true } => $"They are linked: no better pair took either, and {explanation.Score:0.000} meets the cut.",
            { IsFound: false } => "They are not linked: they share too little that is rare, so they were never compared.",
            { Score: < Cut } => $"They are not linked: {explanation.Score:0.000} is below the cut of {Cut}.",
            _ => "They are not linked: one of them has a partner that fits at least as well.",
        };
        return verdict
            + string.Concat(otherLinks.Select(link => $" {Wording.Quote(link.A)} is linked with {Wording.Quote(link.B)}."));
    }
}
