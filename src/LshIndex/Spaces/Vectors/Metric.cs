using System.Runtime.Intrinsics;
using LshIndex.Hashing;
using LshIndex.Theory;

namespace LshIndex.Spaces.Vectors;

/// <summary>
/// What tells Euclidean from Manhattan distance, and the statistics of their signatures. A signature holds each projection
/// in steps of one radius, modulo 16; two signatures are compared by summing a penalty for each difference.
/// </summary>
internal sealed class Metric
{
    private const int Steps = 16;

    private Metric(StableLaw law, WeightLaw weights, double weightScale, int signatureHashes, int[] widths, Vector128<byte> penalties) =>
        (Law, Weights, WeightScale, SignatureHashes, Widths, Penalties) = (law, weights, weightScale, signatureHashes, widths, penalties);

    // The penalties follow the log-likelihood ratio between a pair at the radius and one somewhat beyond it. The weight scales are
    // irrational so that round coordinates do not land on multiples of the modulus.
    public static Metric Euclidean { get; } = new(
        StableLaw.Gaussian, WeightLaw.Gaussian, 1024 * Math.Sqrt(2), 256, [4, 3, 5], Vector128.Create((byte)0, 1, 4, 9, 15, 15, 15, 15, 15, 15, 15, 15, 15, 9, 4, 1));

    public static Metric Manhattan { get; } = new(
        StableLaw.Cauchy, WeightLaw.Cauchy, 32 * Math.Sqrt(2), 512, [6, 4, 8], Vector128.Create((byte)0, 5, 11, 13, 14, 15, 15, 15, 15, 15, 15, 15, 14, 13, 11, 5));

    public StableLaw Law { get; }

    public WeightLaw Weights { get; }

    /// <summary>The integer that stands for a weight of 1.</summary>
    public double WeightScale { get; }

    public int SignatureHashes { get; }

    /// <summary>The cell widths worth trying, in radii. Bands given by hand take the first.</summary>
    public IReadOnlyList<int> Widths { get; }

    /// <summary>By difference modulo 16.</summary>
    public Vector128<byte> Penalties { get; }

    /// <summary>The length of a vector of ones.</summary>
    public double Diagonal(int dimensions) => this == Euclidean ? Math.Sqrt(dimensions) : dimensions;

    /// <summary>A total penalty that a pair this many radii apart, or closer, exceeds with probability at most <paramref name="loss"/>.</summary>
    public int Cutoff(double radii, double loss)
    {
        // Counting every difference past 8 in full, as if none wrapped round, makes the bound rise with the distance.
        Span<double> chances = stackalloc double[(Steps / 2) + 1];
        Differences(radii, chances);

        // Chernoff's bound holds at every slope: take the best of a range.
        double cutoff = SignatureHashes * Penalties[Steps / 2], surprise = -PortableMath.Log(loss);
        for (double slope = 1.0 / 256; slope < 8; slope *= 1.5)
        {
            double moment = 0;
            for (int steps = 0; steps < chances.Length; steps++)
            {
                moment += chances[steps] * PortableMath.Exp(slope * Penalties[steps]);
            }

            cutoff = Math.Min(cutoff, ((SignatureHashes * PortableMath.Log(moment)) + surprise) / slope);
        }

        return (int)cutoff;
    }

    /// <summary>The distance in radii at which this total penalty is expected. NaN past 4 radii, where signatures all look alike.</summary>
    public double Estimate(int penalty)
    {
        double low = 0, high = 4;
        if (penalty > ExpectedPenalty(high))
        {
            return double.NaN;
        }

        while (high - low > 1e-4)
        {
            double middle = (low + high) / 2;
            (low, high) = ExpectedPenalty(middle) < penalty ? (middle, high) : (low, middle);
        }

        return low;
    }

    private double ExpectedPenalty(double radii)
    {
        // Ends on a quarter turn, whose penalty is near the mean of what lies beyond.
        Span<double> chances = stackalloc double[(8 * Steps) + (Steps / 4)];
        Differences(radii, chances);
        double mean = 0;
        for (int steps = 0; steps < chances.Length; steps++)
        {
            mean += chances[steps] * Penalties[steps % Steps];
        }

        return mean * SignatureHashes;
    }

    // The chance of each difference in steps. The last entry includes all larger ones.
    private void Differences(double radii, Span<double> chances)
    {
        double atLeast = 1;
        for (int steps = 0; steps < chances.Length; steps++)
        {
            double beyond = steps + 1 < chances.Length ? Math.Min(atLeast, Law.CellsApart(steps + 1, radii)) : 0;
            chances[steps] = atLeast - beyond;
            atLeast = beyond;
        }
    }
}
