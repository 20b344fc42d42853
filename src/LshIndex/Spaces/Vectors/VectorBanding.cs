using LshIndex.Theory;

namespace LshIndex.Spaces.Vectors;

/// <summary>How a vector space bands its hashes, and how it shares out the misses that its recall allows.</summary>
internal sealed class VectorBanding
{
    // Of the allowed misses, the rest is a margin: one seed's misses are correlated on real data, so its recall strays from the mean.
    private const double BandsShare = 0.5;
    private const double CheckShare = 0.1;
    private const double CheckLossByHand = 1e-4;

    private readonly double? _recall;

    /// <summary>Reads bands and rows, or else the recall and whether to do without bands.</summary>
    /// <param name="settings">The space's settings.</param>
    /// <param name="plan">Plans bands that may miss the given share of pairs at the threshold. Not called for a stored index.</param>
    public VectorBanding(SpaceSettings settings, Func<double, ProbePlan> plan)
    {
        if (settings.BandsByHand() is (int bands, int rows))
        {
            (Bands, Rows, CheckLoss) = (bands, rows, CheckLossByHand);
            return;
        }

        _recall = settings.Recall();
        double misses = 1 - _recall.Value;
        IsDeclined = settings.OptionalFlag("scan");
        var planned = new Lazy<ProbePlan>(() => IsDeclined ? ProbePlan.Scan : plan(misses * BandsShare));
        Bands = settings.Derive("bands", () => planned.Value.Bands);
        Rows = settings.Derive("rows", () => planned.Value.Rows);
        Flips = settings.Derive("flips", () => planned.Value.Flips);
        CheckLoss = misses * CheckShare;
    }

    /// <summary>Whether the settings ask for scans in place of bands.</summary>
    public bool IsDeclined { get; }

    public int Bands { get; }

    public int Rows { get; }

    /// <summary>The hashes of a band that a query tries on both sides of their nearest boundary.</summary>
    public int Flips { get; }

    /// <summary>The share of pairs at the threshold that the signature check may lose among candidates.</summary>
    public double CheckLoss { get; }

    /// <summary>The share of true matches that the signature check may lose in a scan.</summary>
    public double ScanLoss => Math.Min(1e-9, CheckLoss);

    public double Chance(ProbeCurve pair) => Bands == 0 ? 1 : pair.Chance(Bands, Rows, Flips);

    /// <summary>The recall that was asked for, or what bands given by hand leave after the check.</summary>
    public double Recall(Func<ProbeCurve> atThreshold) => _recall ?? Math.Max(0, Chance(atThreshold()) - CheckLoss);
}
