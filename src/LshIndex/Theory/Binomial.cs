namespace LshIndex.Theory;

/// <summary>
/// Tails of X, the number of successes in n trials that each succeed with probability p. Terms are summed outwards from the
/// mode, so nothing overflows, small tails keep their precision, and the results are the same on every machine.
/// </summary>
internal static class Binomial
{
    // Relative to the mode's term.
    private const double Negligible = 1e-290;

    /// <summary>P(X ≤ k).</summary>
    public static double AtMost(int k, int n, double p) => Between(0, k, n, p);

    /// <summary>P(X ≥ k).</summary>
    public static double AtLeast(int k, int n, double p) => Between(k, n, n, p);

    /// <summary>The least k with P(X > k) ≤ <paramref name="tail"/>: accepting X ≤ k loses at most that share.</summary>
    public static int UpperCutoff(int n, double p, double tail) => Cutoff(n, p, 1 - p, tail);

    /// <summary>The greatest k with P(X &lt; k) ≤ <paramref name="tail"/>: accepting X ≥ k loses at most that share.</summary>
    public static int LowerCutoff(int n, double p, double tail) => n - Cutoff(n, 1 - p, p, tail);

    /// <summary>P(X = k) for each k from 0 to n.</summary>
    public static double[] Distribution(int n, double p)
    {
        var terms = new double[n + 1];
        int mode = Mode(n, p);
        double total = terms[mode] = 1;
        for (int k = mode; k < n && terms[k] > Negligible; k++)
        {
            total += terms[k + 1] = terms[k] * StepUp(k, n, p, 1 - p);
        }

        for (int k = mode; k > 0 && terms[k] > Negligible; k--)
        {
            total += terms[k - 1] = terms[k] * StepDown(k, n, p, 1 - p);
        }

        for (int k = 0; k <= n; k++)
        {
            terms[k] /= total;
        }

        return terms;
    }

    private static double Between(int least, int most, int n, double p)
    {
        int mode = Mode(n, p);
        double total = 1, inside = mode >= least && mode <= most ? 1 : 0, term = 1;
        for (int k = mode; k < n && term > Negligible; k++)
        {
            total += term *= StepUp(k, n, p, 1 - p);
            inside += k + 1 >= least && k + 1 <= most ? term : 0;
        }

        term = 1;
        for (int k = mode; k > 0 && term > Negligible; k--)
        {
            total += term *= StepDown(k, n, p, 1 - p);
            inside += k - 1 >= least && k - 1 <= most ? term : 0;
        }

        return inside / total;
    }

    private static int Cutoff(int n, double p, double q, double tail)
    {
        if (p <= 0 || q <= 0 || tail <= 0)
        {
            return p <= 0 ? 0 : n;
        }

        int mode = Mode(n, p);
        double total = 1, term = 1;
        for (int below = mode; below > 0 && term > 1e-17; below--)
        {
            total += term *= StepDown(below, n, p, q);
        }

        // Out to where the terms no longer count beside the tail, then back until they add up to it.
        int k = mode;
        double smallest = Math.Max(tail * 1e-12, Negligible);
        for (term = 1; k < n && term * StepUp(k, n, p, q) > smallest; k++)
        {
            total += term *= StepUp(k, n, p, q);
        }

        for (double above = term; k > 0 && above <= tail * total; k--)
        {
            above += term *= StepDown(k, n, p, q);
        }

        return k;
    }

    private static int Mode(int n, double p) => Math.Clamp((int)((n + 1) * p), 0, n);

    // P(X = k + 1) / P(X = k)
    private static double StepUp(int k, int n, double p, double q) => (n - k) * p / ((k + 1) * q);

    // P(X = k - 1) / P(X = k)
    private static double StepDown(int k, int n, double p, double q) => k * q / ((n - k + 1) * p);
}
