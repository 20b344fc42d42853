using LshIndex.Tool.Output;
using LshIndex.Tool.Records;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Explain;

/// <summary>An <see cref="Explanation"/> of two entities as facts, and as a sentence.</summary>
internal static class EntityVerdict
{
    private const int MostNamed = 3;

    public static Fact[] Facts(Explanation explanation, Space space, bool isForTable) =>
    [
        new("score", explanation.Score, $"{Scores.Format(explanation.Score, space)}, from {ModelSummary.Bits(explanation.Evidence.Sum(part => part.Bits))} bits of evidence"),
        new("threshold", space.Threshold, $"{space.Threshold} or more"),
        new("match", explanation.IsMatch),
        new("found", explanation.IsFound),
        new("evidence", explanation.Evidence.Select(object (part) => isForTable
            ? $"{ModelSummary.Bits(part.Bits),5}  {(part.Field is null ? "" : $"{part.Field}: ")}{part.Finding}"
            : new Fact[] { new("field", part.Field), new("finding", part.Finding), new("bits", part.Bits) }).ToArray()),
        .. isForTable ? [] : new Fact[] { new("model", ModelSummary.Facts(space.GetModel()!)) },
    ];

    public static string Sentence(Explanation explanation, Space space)
    {
        if (explanation.Evidence.Count == 0)
        {
            return "They do not match: one says too little to match anything.";
        }

        string comparison = $"{Scores.Format(explanation.Score, space)} {(explanation.IsMatch ? "meets" : "is below")} the threshold of {space.Threshold}";
        return $"They {(explanation.IsMatch ? "match" : "do not match")}: {comparison}.{Strongest("For", +1)}{Strongest("Against", -1)}"
            + (explanation is { IsMatch: true, IsFound: false } ? " A query for A misses B, as they share no rare value or word." : "");

        string Strongest(string side, int sign) =>
            explanation.Evidence.Where(part => part.Field is not null && sign * part.Bits > 0).OrderByDescending(part => sign * part.Bits)
                .Take(MostNamed).Select(part => part.Field!).ToArray() is { Length: > 0 } fields ? $" {side}: {Wording.List(fields)}." : "";
    }
}
