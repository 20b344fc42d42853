using LshIndex.Tool.Kinds;

namespace LshIndex.Tool.Report;

/// <summary>A space's S-curve, over the scores that are worth drawing.</summary>
internal sealed class ChanceCurve
{
    private const double FlatChance = 0.05;
    private const int MostThresholds = 10;

    private readonly Space _space;

    private ChanceCurve(Space space)
    {
        _space = space;
        From = space.Name == "cosine" && space.Threshold < 0.5 ? -1 : 0;
        To = space.IsDistance ? FarDistance(space) : 1;
    }

    public double From { get; }

    public double To { get; }

    /// <summary>Round scores along the axis.</summary>
    public IReadOnlyList<double> Ticks => Scores.Ticks(From, To, Scores.AreWhole(_space));

    /// <summary>Whether bands are exact parts of an item: every match shares one, and no formula covers farther pairs.</summary>
    public bool EndsAtThreshold => _space.ChanceOfFinding(_space.Threshold + 1) is null;

    /// <summary>Null where there is no curve, for the reason that <see cref="WhyNone"/> gives.</summary>
    public static ChanceCurve? Of(Space space) =>
        space.Bands == 0 || !SpaceKind.Of(space).FindsByChance || space.ChanceOfFinding(space.Threshold) is null
            ? null
            : new ChanceCurve(space);

    public static string WhyNone(Space space) => space.Bands == 0
        ? "No banding serves this threshold, so each item is compared with every other. That misses nothing, but is slow for many items."
        : SpaceKind.Of(space).WhyNoCurve(space);

    /// <summary>Evenly spaced points that have a chance, the threshold among them.</summary>
    public IEnumerable<(double Score, double Chance)> Points(int steps) =>
        from score in Enumerable.Range(0, steps + 1).Select(step => From + ((To - From) * step / steps))
            .Select(score => Math.Round(Scores.AreWhole(_space) ? Math.Round(score) : score, Scores.Decimals((To - From) / steps)))
            .Append(_space.Threshold).Distinct().Order()
        let chance = _space.ChanceOfFinding(score)
        where chance is not null
        select (score, chance.Value);

    /// <summary>The score at which the chance is one half. Null if the curve does not get there, or moves in whole steps.</summary>
    public double? Halfway()
    {
        (double near, double far) = _space.IsDistance ? (From, To) : (To, From);
        if (Scores.AreWhole(_space) || _space.ChanceOfFinding(far) > 0.5)
        {
            return null;
        }

        for (int step = 0; step < 30; step++)
        {
            double middle = (near + far) / 2;
            (near, far) = _space.ChanceOfFinding(middle) >= 0.5 ? (middle, far) : (near, middle);
        }

        return near;
    }

    private static double FarDistance(Space space)
    {
        double unit = space.Threshold > 0 ? space.Threshold : 1;
        int times = 2;
        while (times < MostThresholds && space.ChanceOfFinding(times * unit) > FlatChance)
        {
            times++;
        }

        return space.Name == "hamming" ? Math.Min(times * unit, int.Parse(space.Settings["dimensions"])) : times * unit;
    }
}
