using LshIndex.Hashing;

namespace LshIndex.Theory;

/// <summary>Chooses bands and rows for MinHash: of those that reach a recall, the cheapest to query among a million items.</summary>
internal static class JaccardBanding
{
    // Each band costs memory and disk for every item, so more than this are used only when fewer cannot reach the recall.
    private const int PreferredBands = 128;
    private const int MostRows = 64;

    // Signatures are never shorter than this, so that their check and their estimate mean something.
    private const int LeastHashes = 64;

    // Rough nanoseconds: only the ratios matter.
    private const double HashCost = 10, BandCost = 100, CandidateCost = 100;

    // Rows of 16 bits also agree by accident.
    private const double Accident = 1.0 / 65536;

    // How many of the million lie at each similarity from a query: unrelated prose, shared topics, shared phrases, shared templates.
    private static readonly (double Similarity, double Items)[] Background = [(0.03, 900_000), (0.08, 100_000), (0.2, 1000), (0.5, 100)];

    /// <summary>The length of the signature that holds a banding.</summary>
    public static int Hashes(int bands, int rows) => Math.Max(LeastHashes, ((bands * rows) + MinHashKernel.RowMultiple - 1) / MinHashKernel.RowMultiple * MinHashKernel.RowMultiple);

    /// <summary>The probability that a pair with this similarity shares a band.</summary>
    public static double Chance(double similarity, int bands, int rows) => 1 - Math.Pow(1 - Math.Pow(similarity, rows), bands);

    /// <summary>A banding that finds a pair at the threshold with at least the given chance; no bands when none fits in the hashes.</summary>
    public static (int Bands, int Rows) Choose(double threshold, double chance, int mostHashes)
    {
        (int Bands, int Rows) best = (0, 0);
        double leastCost = double.PositiveInfinity;
        for (int rows = 1; rows <= MostRows; rows++)
        {
            int bands = LeastBands(threshold, chance, rows, mostHashes / rows);
            if (bands == 0 || (bands > PreferredBands && best.Bands > 0))
            {
                break;
            }

            double cost = (Hashes(bands, rows) * HashCost) + (bands * BandCost);
            foreach ((double similarity, double items) in Background)
            {
                cost += items * Chance(similarity + Accident, bands, rows) * CandidateCost;
            }

            if (cost <= leastCost)
            {
                (best, leastCost) = ((bands, rows), cost);
            }
        }

        return best;
    }

    // By multiplication alone, so that every machine draws the line at the same place.
    private static int LeastBands(double threshold, double chance, int rows, int mostBands)
    {
        double hit = 1, missed = 1;
        for (int row = 0; row < rows; row++)
        {
            hit *= threshold;
        }

        for (int bands = 1; bands <= mostBands; bands++)
        {
            missed *= 1 - hit;
            if (1 - missed >= chance)
            {
                return bands;
            }
        }

        return 0;
    }
}
