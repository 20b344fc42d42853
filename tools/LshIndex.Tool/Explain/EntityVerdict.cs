using LshIndex.Tool.Output;
using LshIndex.Tool.Records;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Explain;

/// <summary>An <see cref="Explanation"/> of two entities as facts, and as a sentence.</summary>
internal static class EntityVerdict
{
    private const int MostNamed = 3;

    public static Fact[] Facts(Explanation explanation, Space space, bool isForTable)
    {
        string bits = ModelSummary.Bits(explanation.Evidence.Sum(part => part.Weight));
        return
        [
            new("score", explanation.Score, $"{Scores.Format(explanation.Score, space)}, from {bits} bits of evidence"),
            new("threshold", space.Threshold, $"{space.Threshold} or more"),
            new("match", explanation.IsMatch),
            new("found", explanation.IsFound),
            EvidenceFact(explanation, "bits", isForTable ? ModelSummary.Bits : null),
            .. isForTable ? [] : new Fact[] { new("model", ModelSummary.Facts(space.Model!)) },
        ];
    }

    public static string Sentence(Explanation explanation, Space space)
    {
        if (explanation.Evidence.Count == 0)
        {
            return "They do not match: one says too little to match anything.";
        }

        (string verdict, string relation) = explanation.IsMatch ? ("match", "meets") : ("do not match", "is below");
        bool isMissed = explanation is { IsMatch: true, IsFound: false };
        return $"They {verdict}: {Scores.Format(explanation.Score, space)} {relation} the threshold of {space.Threshold}."
            + Strongest(explanation, "For", +1) + Strongest(explanation, "Against", -1)
            + (isMissed ? " A query for A misses B, as they share no rare value or word." : "");
    }

    /// <param name="explanation">Has the evidence.</param>
    /// <param name="unit">What JSON calls a weight.</param>
    /// <param name="show">Writes a weight for a table; null for other formats.</param>
    public static Fact EvidenceFact(Explanation explanation, string unit, Func<double, string>? show)
    {
        return new("evidence", explanation.Evidence.Select(Describe).ToArray());

        object Describe(Evidence part) => show is null
            ? new Fact[] { new("field", part.Field), new("finding", part.Finding), new(unit, part.Weight) }
            : $"{show(part.Weight),5}  {(part.Field is null ? "" : $"{part.Field}: ")}{part.Finding}";
    }

    private static string Strongest(Explanation explanation, string side, int sign)
    {
        string[] fields =
        [
            .. from part in explanation.Evidence
               where part.Field is not null && sign * part.Weight > 0
               orderby sign * part.Weight descending
               select part.Field,
        ];
        return fields is [] ? "" : $" {side}: {Wording.List(fields.Take(MostNamed))}.";
    }
}
