using System.Globalization;
using System.Runtime.InteropServices;
using LshIndex.Theory;

namespace LshIndex.Spaces.MinHash;

/// <summary>The settings, banding and recall budget of a space in which one hash agrees with a probability equal to the score.</summary>
internal abstract class MinHashScheme<T> : Scheme<T>
{
    /// <summary>
    /// Small sets repeat, and lie exactly at the threshold in bulk, so one unlucky pair takes thousands of its copies with it.
    /// Spending only this share of the allowed misses keeps the recall of one index, not just the mean over seeds, above the promise.
    /// </summary>
    protected const double MissShareForSmallSets = 0.1;

    // The share of the misses that goes to the signature check. The bands get the rest.
    private const double CheckShare = 0.1;

    // Bands given by hand should give the recall of the textbook formula, so their check loses next to nothing.
    private const double CheckLossByHand = 1e-6;
    private const double ScanLoss = 1e-9;
    private const int ScanSteps = 1024;

    private readonly double _recall;

    // One more than the cutoff for each step of the threshold; zero until needed. Racing threads write the same value.
    private readonly int[] _scanCutoffs = new int[ScanSteps + 1];

    protected MinHashScheme(SpaceSettings settings, double missShare)
        : base(settings)
    {
        Threshold = settings.Number("threshold", 0.8);
        Similarity.CheckThreshold(Threshold);

        // Known beforehand in a stored index, and in one that is being re-banded.
        int mostHashes = settings.Derived.TryGetValue("hashes", out string? hashes) ? int.Parse(hashes, CultureInfo.InvariantCulture) : Limits.Hashes;

        // Both steps pass more easily the more rows agree, so a pair passes both at least as often as the product of their chances.
        double checkLoss;
        if (settings.BandsByHand() is (int, int) byHand)
        {
            (Bands, Rows) = byHand;
            double chance = JaccardBanding.Chance(Threshold, Bands, Rows);
            checkLoss = Math.Min(CheckLossByHand, CheckShare * (1 - chance));
            _recall = chance * (1 - checkLoss);
        }
        else
        {
            _recall = settings.Recall();
            double misses = missShare * (1 - _recall);
            checkLoss = CheckShare * misses;
            (int bands, int rows) = JaccardBanding.Choose(Threshold, (1 - misses) / (1 - checkLoss), mostHashes);
            (Bands, Rows) = (settings.Derive("bands", () => bands), settings.Derive("rows", () => rows));
        }

        Hashes = settings.Derive("hashes", () => JaccardBanding.Hashes(Bands, Rows));
        ThrowIfBandsExceed(Hashes);
        LeastEqualRows = settings.Derive("cutoff", () => Binomial.LowerCutoff(Hashes, Threshold, checkLoss));
        Seed = settings.Seed();
        StoresContent = settings.Flag("content", true);
    }

    public sealed override double Threshold { get; }

    public sealed override bool IsDistance => false;

    public sealed override double? Recall => StoresContent ? _recall : null;

    public sealed override int Bands { get; }

    public sealed override int Rows { get; }

    public sealed override bool StoresContent { get; }

    public sealed override bool ProbesOwnBuckets => true;

    public ulong Seed { get; }

    /// <summary>The rows of a signature: a multiple of 16, and at least those that the bands use.</summary>
    public int Hashes { get; }

    /// <summary>The signature check for candidates from the bands.</summary>
    public int LeastEqualRows { get; }

    /// <summary>The signature check in a scan. The threshold is rounded down, which only lets more through.</summary>
    public int LeastEqualRowsInScan(double threshold)
    {
        int step = (int)(Math.Clamp(threshold, 0, 1) * ScanSteps);
        if (_scanCutoffs[step] == 0)
        {
            _scanCutoffs[step] = 1 + Binomial.LowerCutoff(Hashes, step / (double)ScanSteps, Math.Min(ScanLoss, 1 - _recall));
        }

        return _scanCutoffs[step] - 1;
    }

    public sealed override void CheckThreshold(double threshold) => Similarity.CheckThreshold(threshold);

    public sealed override double? ChanceOfFinding(double score) => Bands == 0 ? 1 : JaccardBanding.Chance(Math.Clamp(score, 0, 1), Bands, Rows);

    public sealed override int[] HashValues(ReadOnlySpan<byte> signature) => Array.ConvertAll(MemoryMarshal.Cast<byte, ushort>(signature).ToArray(), row => (int)row);
}
