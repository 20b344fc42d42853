namespace LshIndex.Spaces.Entities;

/// <summary>Finds where true links end and false ones begin, by comparing links with decoys.</summary>
internal static class LinkCut
{
    private const int LeastLinks = 30;
    private const double WithoutDecoys = 0.45;

    /// <param name="links">The value of each link, highest first.</param>
    /// <param name="decoys">
    /// Likewise for the links that are made when those are forbidden. They show what false links look like.
    /// </param>
    /// <returns>The least value of a link.</returns>
    public static double Choose(double[] links, double[] decoys)
    {
        if (Math.Min(links.Length, decoys.Length) < LeastLinks)
        {
            return WithoutDecoys;
        }

        // Half of the false links, and hardly any true ones, lie below the median decoy.
        double median = decoys[decoys.Length / 2];
        double falseShare = Math.Min(1, 2.0 * links.Count(value => value <= median) / links.Length);

        // The decoy of a false link is only second best, so where most links are false the decoys understate them.
        double cost = 1.5 + (3 * falseShare * falseShare * falseShare * falseShare);
        (double bestGain, double cut) = (0, Math.BitIncrement(links[0]));
        for (int kept = 1, above = 0; kept <= links.Length; kept++)
        {
            while (above < decoys.Length && decoys[above] >= links[kept - 1])
            {
                above++;
            }

            double gain = kept - (cost * falseShare * links.Length * above / decoys.Length);
            if (gain > bestGain)
            {
                (bestGain, cut) = (gain, links[kept - 1]);
            }
        }

        // With few true links, the decoys' best are no guide to the best false links.
        return Math.Max(cut, WithoutDecoys * falseShare);
    }
}
