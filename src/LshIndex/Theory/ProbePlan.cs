namespace LshIndex.Theory;

/// <summary>Bands that are searched with several keys each, and what they cost at a million items. No bands means scanning.</summary>
/// <param name="Bands">The number of bands.</param>
/// <param name="Rows">The hashes in a band.</param>
/// <param name="Flips">How many of a band's hashes a query may change.</param>
/// <param name="Cost">In nanoseconds, as <see cref="LookupCost"/> counts them.</param>
internal readonly record struct ProbePlan(int Bands, int Rows, int Flips, double Cost)
{
    public const int MostRows = 64;
    public const int MostFlips = 6;

    private const double Items = 1e6;
    private const int Segments = 8;

    public static ProbePlan Scan => new(0, 0, 0, Items * 40);

    /// <summary>The cheapest plan that misses a pair at the threshold at most as often as <paramref name="miss"/>.</summary>
    /// <param name="match">A pair at the threshold.</param>
    /// <param name="others">The items that a query does not want, each kind with its share of the index.</param>
    /// <param name="miss">The share of the recall budget that the bands may spend.</param>
    /// <param name="mostHashes">The limit on bands times rows.</param>
    /// <param name="mostFlips">Zero for plain banding.</param>
    /// <param name="hashBytes">The size of one hash's weights.</param>
    public static ProbePlan Cheapest(ProbeCurve match, (double Share, ProbeCurve Curve)[] others, double miss, int mostHashes, int mostFlips, int hashBytes)
    {
        ProbePlan best = Scan;
        for (int flips = 0; flips <= mostFlips; flips++)
        {
            double[] found = match.BandChances(MostRows, flips), strays = new double[MostRows + 1];
            foreach ((double share, ProbeCurve curve) in others)
            {
                double[] chances = curve.BandChances(MostRows, flips);
                for (int rows = 0; rows <= MostRows; rows++)
                {
                    strays[rows] += share * chances[rows];
                }
            }

            for (int rows = flips + 1; rows <= MostRows; rows++)
            {
                double bands = BandsNeeded(found[rows], miss);
                if (bands * rows <= mostHashes)
                {
                    // The square keeps the bucket maps from dwarfing the vectors for a small gain in speed.
                    double cost = (bands * LookupCost(1 << flips, strays[rows])) + (30 * bands * bands) + ProjectionCost(bands * rows * hashBytes);
                    best = best.OrCheaper(new((int)bands, rows, flips, cost));
                }
            }
        }

        return best;
    }

    /// <summary>The fewest bands that all miss at most as often as <paramref name="miss"/>. May be infinite.</summary>
    public static double BandsNeeded(double bandChance, double miss) =>
        bandChance < 1e-9 ? double.PositiveInfinity : Math.Max(1, Math.Ceiling(Math.Log(miss) / Math.Log(1 - bandChance)));

    /// <summary>
    /// What one band costs a query: its keys, the buckets that are not empty, and the candidates in them, which are
    /// <paramref name="share"/> of the index. A fixed charge stands for the band's memory and its cost at ingest.
    /// </summary>
    public static double LookupCost(double keys, double share)
    {
        double lookups = keys * Segments, candidates = share * Items;
        return 1500 + (15 * lookups) + (300 * lookups * (1 - Math.Exp(-candidates / lookups))) + (100 * candidates);
    }

    public ProbePlan OrCheaper(ProbePlan other) => other.Cost < Cost ? other : this;

    // Paid by writes as well as queries, and dearer once the weights outgrow a core's cache.
    private static double ProjectionCost(double bytes) => (0.02 * bytes) + (0.04 * Math.Max(0, bytes - (640 << 10)));
}
