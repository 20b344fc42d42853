using LshIndex.Hashing;
using LshIndex.Theory;

namespace LshIndex.Spaces.Vectors;

/// <summary>
/// Euclidean or Manhattan distance, by p-stable projections cut into cells. Coordinates are rounded to a fine grid and all
/// arithmetic is modulo 2^32, so the difference between two projections is exact however far from the origin the vectors lie.
/// </summary>
internal sealed class MetricScheme : VectorScheme
{
    /// <summary>A cell is 2 to this power units of a projection wide, so that there are 32 before they repeat.</summary>
    public const int CellShift = 27;

    private readonly Lazy<ProjectionMatrix> _matrix;

    public MetricScheme(SpaceSettings settings, Metric metric)
        : base(settings)
    {
        Metric = metric;
        Threshold = settings.Number("threshold");
        if (!double.IsFinite(Threshold) || Threshold < 0)
        {
            throw SpaceSettings.Invalid("threshold", SpaceSettings.Format(Threshold), "a finite distance, 0 or more");
        }

        settings.RequireContent();
        ulong seed = settings.Seed();
        int width = metric.Widths[0];
        Banding = new VectorBanding(settings, miss => Plan(miss, ref width));
        Width = settings.Derive("width", () => width);
        Cutoff = settings.Derive("cutoff", () => metric.Cutoff(WidestRadii(Threshold, Width), Banding.CheckLoss));
        Offsets = new int[CountHashes(metric.SignatureHashes)];
        var random = new SeededRandom(~seed);
        foreach (ref int offset in Offsets.AsSpan())
        {
            offset = (int)(random.NextUInt64() >> 32);
        }

        _matrix = CheckedMatrix(() => new(metric.Weights, metric.WeightScale, paired: false, Offsets.Length, Dimensions, seed));
    }

    public override double Threshold { get; }

    public override bool IsDistance => true;

    public override bool BucketKeysNeedContent => true;

    public override double? Recall => Banding.Recall(() => Curve(WidestRadii(Threshold, Width), Width));

    public override VectorBanding Banding { get; }

    public Metric Metric { get; }

    /// <summary>The width of a cell, in radii.</summary>
    public int Width { get; }

    /// <summary>The greatest penalty that the signature of a candidate may have.</summary>
    public override int Cutoff { get; }

    /// <summary>Each hash's random shift. Not to be changed.</summary>
    public int[] Offsets { get; }

    public ProjectionMatrix Matrix => _matrix.Value;

    /// <summary>True when the radius is below the least gap between floats, so that only equal vectors match.</summary>
    public bool MatchesOnlyEqual => Threshold < float.Epsilon;

    /// <summary>The steps of the coordinate grid in one unit of distance.</summary>
    public double GridScale => StepsInRadius(Width) / Threshold;

    public override void CheckThreshold(double threshold)
    {
        if (threshold is not >= 0)
        {
            throw SpaceSettings.Invalid("threshold", SpaceSettings.Format(threshold), "a distance, 0 or more");
        }
    }

    public override double? ChanceOfFinding(double score) => Banding.Chance(Curve(Radii(score), Width));

    public override int ScanCutoff(double threshold) => Metric.Cutoff(WidestRadii(threshold, Width), Banding.ScanLoss);

    public override Sketcher<float[]> CreateSketcher() => new MetricSketcher(this);

    private double StepsInRadius(int width) => (1 << CellShift) / (width * Metric.WeightScale);

    private double Radii(double distance) => distance < float.Epsilon ? 0 : MatchesOnlyEqual ? double.PositiveInfinity : distance / Threshold;

    // Rounding moves each coordinate of each vector by a little over half a step.
    private double WidestRadii(double distance, int width) => Radii(distance) + (1.05 * Metric.Diagonal(Dimensions) / StepsInRadius(width));

    private ProbeCurve Curve(double radii, int width) => ProbeCurve.OfCells(Metric.Law, radii / width);

    // Expects unrelated items at four radii, and a few much nearer, as image descriptors lie.
    private ProbePlan Plan(double miss, ref int bestWidth)
    {
        if (MatchesOnlyEqual)
        {
            return new ProbePlan(Bands: 1, Rows: 16, Flips: 0, Cost: 0);
        }

        ProbePlan best = ProbePlan.Scan;
        foreach (int width in Metric.Widths)
        {
            (double, ProbeCurve)[] others = [(1, Curve(4, width)), (0.02, Curve(2.5, width))];
            ProbePlan plan = ProbePlan.Cheapest(Curve(WidestRadii(Threshold, width), width), others, miss, Limits.Hashes, ProbePlan.MostFlips, Dimensions * sizeof(int));
            (best, bestWidth) = plan.Cost < best.Cost ? (plan, width) : (best, bestWidth);
        }

        return best;
    }
}
