namespace LshIndex.Tests.Spaces.Distances;

/// <summary>Scores equal, to the bit, the documented sums in plain scalar code. This runs on every vector width.</summary>
public sealed class ScoreGoldenTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(16)]
    [InlineData(67)]
    public void Vector_scores_do_not_depend_on_the_processor(int dimensions)
    {
        var random = new Random(dimensions);
        var bands = new SpaceOptions { Bands = 1, Rows = 4 };
        Space<float[]> euclidean = Space.Euclidean(dimensions, 1, bands), manhattan = Space.Manhattan(dimensions, 1, bands);
        for (int pair = 0; pair < 200; pair++)
        {
            (float[] a, float[] b) = (Next(), Next());
            double cosine = Sum(a, b, (x, y) => x * y) / (Math.Sqrt(Sum(a, a, (x, y) => x * y)) * Math.Sqrt(Sum(b, b, (x, y) => x * y)));

            Assert.Equal(Math.Sqrt(Sum(a, b, (x, y) => (x - y) * (x - y))), euclidean.Explain(a, b).Score);
            Assert.Equal(Sum(a, b, (x, y) => Math.Abs(x - y)), manhattan.Explain(a, b).Score);
            Assert.Equal(cosine, LshIndex.Hashing.VectorSums.Cosine(a, b));
        }

        // Magnitudes far apart, or sums of differences would be exact in any order.
        float[] Next() => [.. Enumerable.Range(0, dimensions).Select(_ => MathF.ScaleB(random.NextSingle() - 0.5f, random.Next(-30, 10)))];
    }

    private static double Sum(float[] a, float[] b, Func<double, double, double> term)
    {
        var t = new double[8];
        for (int i = 0; i < a.Length; i++)
        {
            t[i % 8] += term(a[i], b[i]);
        }

        return t[0] + t[4] + (t[1] + t[5]) + (t[2] + t[6] + (t[3] + t[7]));
    }
}
