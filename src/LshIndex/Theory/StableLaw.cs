using LshIndex.Hashing;

namespace LshIndex.Theory;

/// <summary>
/// The distribution of the difference Z between two points' random projections, for points at distance 1:
/// Gaussian for Euclidean distance, Cauchy for Manhattan. At distance d the difference is dZ.
/// </summary>
internal abstract class StableLaw
{
    public static StableLaw Gaussian { get; } = new GaussianLaw();

    public static StableLaw Cauchy { get; } = new CauchyLaw();

    /// <summary>P(Z > x).</summary>
    public abstract double Above(double x);

    /// <summary>
    /// The probability that two points fall at least <paramref name="cells"/> cells apart on a randomly shifted grid,
    /// when their distance is <paramref name="spread"/> cell widths.
    /// </summary>
    public double CellsApart(int cells, double spread) =>
        cells == 0 || spread > 1e9 ? 1
        : spread < 1e-15 ? 0
        : Math.Clamp(2 * spread * (AreaAbove(cells / spread) - AreaAbove((cells - 1) / spread)), 0, 1);

    /// <summary>The integral of <see cref="Above"/> from 0 to x.</summary>
    protected abstract double AreaAbove(double x);

    private sealed class GaussianLaw : StableLaw
    {
        public override double Above(double x)
        {
            if (Math.Abs(x) > 8)
            {
                return x > 0 ? 0 : 1;
            }

            // The integral of the density from 0 to x is the density at x times x + x^3/3 + x^5/(3 * 5) + ...
            double sum = x, term = x;
            for (int odd = 3; Math.Abs(term) > 1e-17 * Math.Abs(sum); odd += 2)
            {
                sum += term *= x * x / odd;
            }

            return Math.Clamp(0.5 - (sum * Density(x)), 0, 1);
        }

        protected override double AreaAbove(double x) => (x * Above(x)) + (Density(0) - Density(x));

        private static double Density(double x) => PortableMath.Exp(-x * x / 2) / Math.Sqrt(2 * Math.PI);
    }

    private sealed class CauchyLaw : StableLaw
    {
        public override double Above(double x) => Math.Atan2(1, x) / Math.PI;

        protected override double AreaAbove(double x) => (x * Above(x)) + (PortableMath.Log(1 + (x * x)) / (2 * Math.PI));
    }
}
