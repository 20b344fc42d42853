namespace LshIndex.Theory;

/// <summary>
/// The chance that one band finds a pair at a given distance under multi-probe. Each of the query's hashes has a margin: how far
/// its projection lies from the nearest boundary. The query tries both sides of the few hashes with the least margins (the
/// flips) in every combination, so the band finds the pair when those land on either side and the others stay where they are.
/// </summary>
internal sealed class ProbeCurve
{
    private const int Slices = 160;

    private readonly double _collision;

    // The margins in rising order, cut into slices: the share of hashes in each, the chance that the other item's hash
    // is the same, and the chance that it is the same or just across the nearest boundary.
    private readonly (double Share, double Same, double Near)[] _slices;

    private ProbeCurve(double collision, Func<int, (double Share, double Same, double Near)> slice)
    {
        _collision = collision;
        _slices = new (double, double, double)[Slices];
        for (int i = 0; i < Slices; i++)
        {
            _slices[i] = slice(i);
        }
    }

    /// <summary>For Gaussian hyperplanes and a pair at this angle.</summary>
    public static ProbeCurve OfHyperplanes(double angle)
    {
        double cotangent = Math.Cos(angle) / Math.Sin(angle);
        StableLaw normal = StableLaw.Gaussian;
        return new(1 - (angle / Math.PI), i => (2 * (normal.Above(Margin(i)) - normal.Above(Margin(i + 1))), normal.Above(-Margin(i + 0.5) * cotangent), 1));

        // Finest near 0, where the least margins lie and where close pairs part.
        static double Margin(double i) => 6 * (i / Slices) * (i / Slices) * (i / Slices);
    }

    /// <summary>For projections cut into cells, and a pair whose distance is <paramref name="spread"/> cell widths.</summary>
    public static ProbeCurve OfCells(StableLaw law, double spread) => new(1 - law.CellsApart(1, spread), i =>
    {
        double margin = (i + 0.5) / (2 * Slices), notFarSide = 1 - law.Above((1 - margin) / spread);
        return (1.0 / Slices, notFarSide - law.Above(margin / spread), notFarSide - law.Above((1 + margin) / spread));
    });

    /// <summary>The chance that at least one of the bands finds the pair.</summary>
    public double Chance(int bands, int rows, int flips) =>
        1 - Math.Pow(1 - (flips == 0 ? Math.Pow(_collision, rows) : BandChances(rows, flips)[rows]), bands);

    /// <summary>One band's chance, indexed by its number of rows, which must exceed the flips.</summary>
    public double[] BandChances(int mostRows, int flips)
    {
        // Sums over the slice that holds the least margin not flipped. The same sum with certain outcomes is the normaliser:
        // it stands for the binomial coefficient, and cancels most of the error of slicing.
        double[] found = new double[mostRows + 1], all = new double[mostRows + 1];
        double shareBelow = 0, nearBelow = 0, sameAbove = 0;
        foreach ((double share, double same, _) in _slices)
        {
            sameAbove += share * same;
        }

        foreach ((double share, double same, double near) in _slices)
        {
            double middle = shareBelow + (share / 2), staying = Math.Max(0, sameAbove - (share * same / 2));
            double foundTerm = share * same * Math.Pow(nearBelow + (share * near / 2), flips), allTerm = share * Math.Pow(middle, flips);
            for (int rows = flips + 1; rows <= mostRows && allTerm > 1e-40; rows++)
            {
                found[rows] += foundTerm;
                all[rows] += allTerm;
                foundTerm *= staying;
                allTerm *= 1 - middle;
            }

            shareBelow += share;
            nearBelow += share * near;
            sameAbove -= share * same;
        }

        for (int rows = flips + 1; rows <= mostRows; rows++)
        {
            found[rows] = flips == 0 ? Math.Pow(_collision, rows) : Math.Min(1, found[rows] / all[rows]);
        }

        return found;
    }
}
