namespace LshIndex.Tool.Report;

/// <summary>Puts a space's scores and chances into words and onto axes.</summary>
internal static class Scores
{
    public static bool AreWhole(Space space) => space.Name is "hamming" or "edit";

    /// <summary>The score of two items that the space cannot tell apart.</summary>
    public static double Perfect(Space space) => space.IsDistance ? 0 : 1;

    public static bool Meets(Space space, double score) =>
        space.IsDistance ? score <= space.DuplicateThreshold : score >= space.DuplicateThreshold;

    /// <summary>What a score is, in lower case unless it is a name.</summary>
    public static string Unit(Space space) => space.Name switch
    {
        "text" or "set" => "Jaccard similarity",
        "bag" => "weighted Jaccard similarity",
        "cosine" => "cosine similarity",
        "euclidean" => "Euclidean distance",
        "manhattan" => "Manhattan distance",
        "hamming" => "Hamming distance",
        "edit" => "edit distance",
        "passages" => "covered share",
        "entities" => "match score",
        _ => "mean field score",
    };

    /// <summary>Such as "Jaccard similarity of 0.8 or more".</summary>
    public static string Rule(Space space) =>
        $"{Unit(space)} of {space.DuplicateThreshold} or {(space.IsDistance ? "less" : "more")}";

    /// <summary>Such as "16 bands of 6 rows".</summary>
    public static string Banding(Space space) =>
        $"{space.Bands:N0} band{(space.Bands == 1 ? "" : "s")}{(space.Rows > 0 ? $" of {space.Rows:N0} row{(space.Rows == 1 ? "" : "s")}" : "")}";

    /// <summary>A score in few digits, but enough that it does not pass for the threshold or for a perfect score.</summary>
    public static string Format(double score, Space space)
    {
        int digits = Math.Abs(score) is >= 1 and < 1e9 ? 3 + (int)Math.Log10(Math.Abs(score)) : 3;
        while (digits < 17 && Misleads(double.Parse(score.ToString($"G{digits}"))))
        {
            digits++;
        }

        return score.ToString($"G{digits}");

        bool Misleads(double shown) => Meets(space, shown) != Meets(space, score) || (shown == Perfect(space) && shown != score);
    }

    /// <summary>A share that reads 0% or 100% only if it is.</summary>
    public static string Percent(double share) => share switch
    {
        > 0 and < 0.0001 => "under 0.01%",
        > 0.9999 and < 1 => "over 99.99%",
        < 0.01 or > 0.99 => $"{share * 100:0.##}%",
        _ => $"{share * 100:0.#}%",
    };

    /// <summary>About five round values from <paramref name="from"/> to <paramref name="to"/>, which must be greater.</summary>
    public static IReadOnlyList<double> Ticks(double from, double to, bool areWhole)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10((to - from) / 5)));
        double step = Math.Max(areWhole ? 1 : 0, power * ((to - from) / power) switch { < 6 => 1, < 12 => 2, < 30 => 5, _ => 10 });
        double first = Math.Ceiling((from / step) - 1e-9);
        return [.. Enumerable.Range(0, 7).Select(i => (first + i) * step).Where(tick => tick <= to + (step * 1e-9)).Select(tick => double.Parse($"{tick + 0.0:G12}"))];
    }

    /// <summary>The decimal places that keep values this far apart distinct.</summary>
    public static int Decimals(double spacing) => Math.Clamp(2 - (int)Math.Floor(Math.Log10(spacing)), 0, 15);
}
