namespace LshIndex.Tests.Spaces.Distances;

/// <summary>Seeded vectors, and their scores worked out the plain way.</summary>
internal static class TestVectors
{
    public static Space<float[]> SpaceOf(string name, int dimensions, double threshold, SpaceOptions options = null) => name switch
    {
        "cosine" => Space.Cosine(dimensions, threshold, options: options),
        "euclidean" => Space.Euclidean(dimensions, threshold, options),
        _ => Space.Manhattan(dimensions, threshold, options),
    };

    public static float[] Gaussian(Random random, int dimensions, double scale = 1) =>
        [.. Enumerable.Range(0, dimensions).Select(_ => (float)(scale * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble())))];

    /// <summary>A vector with this score against <paramref name="a"/>, in a random direction.</summary>
    public static float[] AtScore(string name, float[] a, double score, Random random)
    {
        float[] step = Gaussian(random, a.Length);
        if (name != "cosine")
        {
            double length = Score(name, step, new float[a.Length]);
            return [.. a.Zip(step, (x, y) => (float)(x + (y * score / length)))];
        }

        double along = Dot(a, step) / Dot(a, a);
        float[] across = [.. a.Zip(step, (x, y) => (float)(y - (along * x)))];
        double stretch = Math.Sqrt((1 - (score * score)) * Dot(a, a) / Dot(across, across));
        return [.. a.Zip(across, (x, y) => (float)((score * x) + (stretch * y)))];
    }

    public static double Score(string name, float[] a, float[] b) => name switch
    {
        "cosine" => Dot(a, b) / Math.Sqrt(Dot(a, a)) / Math.Sqrt(Dot(b, b)),
        "euclidean" => Math.Sqrt(a.Zip(b, (x, y) => Math.Pow((double)x - y, 2)).Sum()),
        _ => a.Zip(b, (x, y) => Math.Abs((double)x - y)).Sum(),
    };

    /// <summary>Asserts that a measured rate lies within four standard errors of the expected one.</summary>
    public static void AssertRate(double expected, double hits, double trials) =>
        Assert.Equal(expected, hits / trials, 4 * Math.Sqrt(expected * (1 - expected) / trials));

    private static double Dot(float[] a, float[] b) => a.Zip(b, (x, y) => (double)x * y).Sum();
}
