using LshIndex.Hashing;
using LshIndex.Theory;

namespace LshIndex.Spaces.Hamming;

/// <summary>
/// Bit codes. A band is a list of bit positions, probed with every few of them flipped: either the bands share out all
/// the positions, and the pigeonhole principle gives a recall of 1, or each samples them at random.
/// </summary>
internal sealed class HammingScheme : CountingScheme<byte[]>
{
    private readonly int _sampleFlips;

    public HammingScheme(SpaceSettings settings)
        : base(settings, defaultThreshold: null)
    {
        Bits = (int)settings.Integer("dimensions", 1, Limits.Dimensions);
        var random = new SeededRandom(settings.Seed());
        double? recall = null;
        if (settings.BandsByHand() is (int bands, int rows))
        {
            (Bands, Rows) = (bands, rows);
        }
        else
        {
            // Half of the allowed misses are kept as a margin, since the pairs of one index share their sampled bits.
            recall = settings.Recall();
            var plan = new Lazy<ProbePlan>(() => HammingPlanner.Plan(Positions, (int)Threshold, (1 - recall.Value) / 2));
            Bands = settings.Derive("bands", () => plan.Value.Bands);
            Rows = settings.Derive("rows", () => plan.Value.Rows);
            _sampleFlips = settings.Derive("flips", () => plan.Value.Flips);
        }

        Recall = Rows == 0 ? 1 : recall ?? ChanceOfFinding(Threshold);
        Layout = Rows == 0 ? CutIntoParts(random) : Sample(random);
    }

    public int Bits { get; }

    public int Bytes => (Bits + 7) / 8;

    public override double? Recall { get; }

    public override int Bands { get; }

    public override int Rows { get; }

    public override bool CompressesContent => false;

    /// <summary>Each band's bit positions, and the most of them that a probe flips. Not to be changed.</summary>
    public (int[] Positions, int Flips)[] Layout { get; }

    // Spare bits take part like the others, so that it does not matter at which end a code keeps them.
    private int Positions => 8 * Bytes;

    public override double? ChanceOfFinding(double score) =>
        Rows > 0 ? 1 - Math.Pow(1 - Binomial.AtMost(_sampleFlips, Rows, Math.Clamp(score / Positions, 0, 1)), Bands)
        : Bands == 0 || score <= Threshold ? 1
        : null;

    public override byte[] Decode(ReadOnlySpan<byte> content) => content.ToArray();

    public override Sketcher<byte[]> CreateSketcher() => new HammingSketcher(this);

    private static int Below(int limit, SeededRandom random) => (int)Math.BigMul(random.NextUInt64(), (ulong)limit, out _);

    // Shuffled, because neighbouring bits of a perceptual hash tend to agree, which would crowd the buckets.
    private (int[], int)[] CutIntoParts(SeededRandom random)
    {
        var shuffled = new int[Positions];
        for (int position = 0; position < shuffled.Length; position++)
        {
            int place = Below(position + 1, random);
            shuffled[position] = shuffled[place];
            shuffled[place] = position;
        }

        var layout = new (int[], int)[Bands];
        for (int band = 0, start = 0; band < Bands; band++)
        {
            int end = start + HammingPlanner.ShareOf(Positions, band, Bands);
            layout[band] = (shuffled[start..end], HammingPlanner.FlipsOfPart(band, Bands, (int)Threshold));
            start = end;
        }

        return layout;
    }

    private (int[], int)[] Sample(SeededRandom random) =>
        [.. Enumerable.Range(0, Bands).Select(_ => (Enumerable.Range(0, Rows).Select(_ => Below(Positions, random)).ToArray(), _sampleFlips))];
}
