using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Explain;

/// <summary>An <see cref="Explanation"/> as facts, and as a sentence.</summary>
internal static class Verdict
{
    public static Fact[] Facts(Explanation explanation, Space space, bool isForTable) =>
    [
        new("score", explanation.Score, $"{Scores.Format(explanation.Score, space)}, the exact {Scores.Unit(space)}"),
        new("threshold", space.Threshold, $"{space.Threshold} or {(space.IsDistance ? "less" : "more")}"),
        new("match", explanation.IsMatch),
        new("estimate", explanation.Estimate, explanation.Estimate is { } estimate ? $"{Scores.Format(estimate, space)}, from the signatures" : null),
        new("sharedBands", explanation.SharedBands),
        new("bands", space.Bands, space.Bands == 0 ? "none: every query checks every item" : null),
        new("chanceOfFinding", explanation.ChanceOfFinding, explanation.ChanceOfFinding is { } chance ? $"{Scores.Percent(chance)} that such a pair is compared" : "no formula gives it"),
        new("found", explanation.IsFound),
        .. explanation.FieldScores.Count == 0 ? [] : new[] { FieldScores(explanation.FieldScores, isForTable) },
    ];

    public static string Sentence(Explanation explanation, Space space)
    {
        string comparison = $"{Scores.Format(explanation.Score, space)} {(explanation.IsMatch ? "meets" : space.IsDistance ? "is above" : "is below")} the threshold of {space.Threshold}";
        return explanation switch
        {
            { IsMatch: true, IsFound: true } => $"They match: {comparison}, and a query for A finds B.",
            { IsMatch: true } => $"They match, as {comparison}, but a query for A misses B: {WhyMissed(explanation, space)}",
            { IsFound: true } => $"They do not match, as {comparison}, but a query for A returns B: without content, the estimate decides.",
            { Estimate: null } when space.Name is "text" or "set" or "bag" => "They do not match: one is empty, and so matches nothing.",
            { FieldScores.Count: > 0 } when explanation.FieldScores.Values.All(score => score is null) => "They do not match: no field is filled in both.",
            _ => $"They do not match: {comparison}.",
        };
    }

    /// <summary>The sentence for two texts that <c>--same-numbers</c> keeps apart; null for any other items.</summary>
    public static string? OfNumbers(Space space, object a, object b)
    {
        if (space is not Space<string> texts || !space.Settings.ContainsKey("same-numbers"))
        {
            return null;
        }

        (string[] inA, string[] inB) = ([.. texts.NumbersIn((string)a)], [.. texts.NumbersIn((string)b)]);
        int same = inA.AsSpan().CommonPrefixLength(inB);
        return same == Math.Max(inA.Length, inB.Length)
            ? null
            : $"They do not match: their numbers differ. A has {Next(inA)} where B has {Next(inB)}.";

        string Next(string[] numbers) => same < numbers.Length ? Wording.Shorten(numbers[same], 40) : "no more";
    }

    private static string WhyMissed(Explanation explanation, Space space) =>
        space.Name == "records" ? "they agree closely enough on no single field."
        : explanation.SharedBands == 0 && space.Bands > 0 ? "they share no band. A higher --recall makes that rarer."
        : space.ScoresAreExact ? "their signatures differ too much. A higher --recall makes that rarer."
        : "without content the estimate decides, and it falls short.";

    private static Fact FieldScores(IReadOnlyDictionary<string, double?> scores, bool isForTable) => new("fieldScores", isForTable
        ? scores.Select(object (field) => field.Value is { } score ? $"{score:0.000}  {field.Key}" : $"    -  {field.Key} (missing, so left out)").ToArray()
        : scores.Select(field => new Fact(field.Key, field.Value)).ToArray());
}
