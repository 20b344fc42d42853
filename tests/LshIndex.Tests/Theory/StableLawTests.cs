using LshIndex.Theory;

namespace LshIndex.Tests.Theory;

public sealed class StableLawTests
{
    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(1, 0.158655253931457)]
    [InlineData(-2, 0.977249868051821)]
    [InlineData(5, 2.866515718792e-7)]
    [InlineData(double.PositiveInfinity, 0)]
    public void The_Gaussian_tail_equals_the_normal_table(double x, double above) => Assert.Equal(above, StableLaw.Gaussian.Above(x), 1e-14);

    [Theory]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(300)]
    public void Sharing_a_cell_follows_the_textbook_formulas(double c)
    {
        Assert.Equal(EuclideanCollision(c), 1 - StableLaw.Gaussian.CellsApart(1, 1 / c), 1e-12);
        Assert.Equal(ManhattanCollision(c), 1 - StableLaw.Cauchy.CellsApart(1, 1 / c), 1e-12);
    }

    internal static double EuclideanCollision(double c) => 1 - (2 * StableLaw.Gaussian.Above(c)) - (2 * (1 - Math.Exp(-c * c / 2)) / (c * Math.Sqrt(2 * Math.PI)));

    internal static double ManhattanCollision(double c) => (2 * Math.Atan(c) / Math.PI) - (Math.Log(1 + (c * c)) / (Math.PI * c));
}
