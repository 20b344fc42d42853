using System.Collections;
using LshIndex.Hashing;
using LshIndex.Theory;

namespace LshIndex.Spaces.Vectors;

/// <summary>Cosine similarity, by the sides of random hyperplanes.</summary>
internal sealed class CosineScheme : VectorScheme
{
    /// <summary>The length that a vector is scaled to before it is rounded to 16-bit integers.</summary>
    public const double RoundedLength = short.MaxValue;

    // Weights reach 8 standard deviations within 16 bits, and projections 16 within 32.
    private const double WeightScale = 4096;
    private const string HashCount = "hashes";

    private readonly bool _signs;
    private readonly Lazy<ProjectionMatrix> _matrix;

    public CosineScheme(SpaceSettings settings)
        : base(settings)
    {
        Threshold = settings.Number("threshold", 0.95);
        CheckThreshold(Threshold);
        _signs = settings.OneOf("hyperplanes", "gaussian", "signs") == "signs";
        StoresContent = settings.Flag("content", true);
        ulong seed = settings.Seed();
        Banding = new VectorBanding(settings, Plan);

        // Without content the signature is the score too, so it is longer. Where codes are scanned, it adds little to them.
        Hashes = settings.Derive(HashCount, () => CountHashes(!StoresContent ? 1024 : Banding.IsDeclined ? 128 : 512));
        ThrowIfBandsExceed(Hashes);
        Cutoff = settings.Derive("cutoff", () => CutoffAt(Threshold, Banding.CheckLoss));
        _matrix = CheckedMatrix(() => new(_signs ? WeightLaw.Signs : WeightLaw.Gaussian, WeightScale, paired: true, Hashes, InputWords, seed));
    }

    public override double Threshold { get; }

    public override bool IsDistance => false;

    public override double LoosestThreshold => -1;

    public override bool StoresContent { get; }

    public override double? Recall => _signs || !StoresContent ? null : Banding.Recall(() => ProbeCurve.OfHyperplanes(WidestAngle(Threshold)));

    public override VectorBanding Banding { get; }

    /// <summary>The bits in a signature.</summary>
    public int Hashes { get; }

    /// <summary>The most bits in which the signature of a candidate may differ.</summary>
    public override int Cutoff { get; }

    public int InputWords => (Dimensions + 1) / 2;

    public ProjectionMatrix Matrix => _matrix.Value;

    public override void CheckThreshold(double threshold)
    {
        if (threshold is not (>= -1 and <= 1))
        {
            throw SpaceSettings.Invalid("threshold", SpaceSettings.Format(threshold), "a cosine, from -1 to 1");
        }
    }

    public override double? ChanceOfFinding(double score) => Banding.Chance(ProbeCurve.OfHyperplanes(Math.Acos(Math.Clamp(score, -1, 1))));

    /// <summary>No bound holds for ±1 hyperplanes, so their exact scans score every item.</summary>
    public override int ScanCutoff(double threshold) => _signs && StoresContent ? Hashes : CutoffAt(threshold, Banding.ScanLoss);

    public override int[] HashValues(ReadOnlySpan<byte> signature) => [.. new BitArray(signature.ToArray()).Cast<bool>().Select(bit => bit ? 1 : 0)];

    public override Sketcher<float[]> CreateSketcher() => new CosineSketcher(this);

    protected override bool ShapesSignature(string derivedSetting) => derivedSetting is HashCount or MatrixChecksum;

    private int CutoffAt(double threshold, double loss) => Binomial.UpperCutoff(Hashes, WidestAngle(threshold) / Math.PI, loss);

    // Rounding moves each coordinate of each vector by at most 1/2. The constant covers the rounding of scores.
    private double WidestAngle(double cosine) => Math.Min(Math.PI, Math.Acos(cosine) + (Math.Sqrt(Dimensions) / RoundedLength) + 1e-5);

    // Expects unrelated items at a quarter of the threshold, as text embeddings lie, and a few at twice its angle.
    // Flips need the query's margins, which an index without content cannot recover for a stored item.
    private ProbePlan Plan(double miss)
    {
        double angle = WidestAngle(Threshold);
        return ProbePlan.Cheapest(
            ProbeCurve.OfHyperplanes(angle),
            [(1, ProbeCurve.OfHyperplanes(Math.Acos(Math.Max(0, Threshold / 4)))), (1e-3, ProbeCurve.OfHyperplanes(Math.Clamp(2 * angle, 0.3, Math.PI)))],
            miss,
            Settings.Derived.ContainsKey(HashCount) ? Settings.Derive(HashCount, () => 0) : Limits.Hashes,
            StoresContent ? ProbePlan.MostFlips : 0,
            InputWords * sizeof(int));
    }
}
