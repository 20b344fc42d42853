using LshIndex.Theory;

namespace LshIndex.Spaces.Hamming;

/// <summary>Chooses between cutting a code into parts (a plan with bands but no rows), sampling its bits, and scanning.</summary>
internal static class HammingPlanner
{
    // The chance that unrelated codes differ in a bit. Perceptual hashes are a little biased.
    private const double Unrelated = 0.47;
    private const int MostParts = 256;
    private const int MostRows = 256;

    public static ProbePlan Plan(int bits, int distance, double miss)
    {
        if (distance >= bits)
        {
            return ProbePlan.Scan;
        }

        // A recall of 1 is worth three times the cost, or a millisecond.
        ProbePlan parts = CheapestParts(bits, distance), sampled = CheapestSampling(bits, distance, miss);
        return parts.Cost <= Math.Max(3 * sampled.Cost, 1e6) ? parts : sampled;
    }

    /// <summary>
    /// The most flips to probe a part with. The values, each plus one, add up to more than the distance,
    /// so a match cannot exceed all of them.
    /// </summary>
    public static int FlipsOfPart(int part, int parts, int distance) => ShareOf(distance + 1, part, parts) - 1;

    /// <summary>A part's share of a total. The first parts take the remainder.</summary>
    public static int ShareOf(int total, int part, int parts) => (total + parts - 1 - part) / parts;

    private static ProbePlan CheapestParts(int bits, int distance)
    {
        ProbePlan best = ProbePlan.Scan;
        for (int parts = Math.Min(distance + 1, MostParts); parts > 0 && FlipsOfPart(0, parts, distance) <= 4; parts--)
        {
            double cost = 0;
            for (int part = 0; part < parts; part++)
            {
                int size = ShareOf(bits, part, parts);
                cost += BandCost(size, size, FlipsOfPart(part, parts, distance));
            }

            best = best.OrCheaper(new(parts, 0, 0, cost));
        }

        return best;
    }

    private static ProbePlan CheapestSampling(int bits, int distance, double miss)
    {
        ProbePlan best = ProbePlan.Scan;
        for (int flips = 0; flips <= 2; flips++)
        {
            for (int rows = flips + 1; rows <= MostRows; rows++)
            {
                double bands = ProbePlan.BandsNeeded(Binomial.AtMost(flips, rows, (double)distance / bits), miss);
                if (bands * rows > Limits.Hashes)
                {
                    break;
                }

                // A bit that is sampled twice tells no more than once.
                int distinct = (int)Math.Round(bits * (1 - Math.Pow(1 - (1.0 / bits), rows)));
                best = best.OrCheaper(new((int)bands, rows, flips, bands * BandCost(rows, distinct, flips)));
            }
        }

        return best;
    }

    private static double BandCost(int rows, int distinct, int flips)
    {
        double keys = 0, share = 0, ways = 1, chance = Math.Pow(1 - Unrelated, distinct);
        for (int flipped = 0; flipped <= flips; flipped++)
        {
            keys += ways;
            share += chance;
            ways *= (double)(rows - flipped) / (flipped + 1);
            chance *= (distinct - flipped) * Unrelated / ((flipped + 1) * (1 - Unrelated));
        }

        return ProbePlan.LookupCost(keys, share);
    }
}
