using LshIndex.Spaces;
using LshIndex.Spaces.Vectors;
using LshIndex.Tests.Theory;
using static LshIndex.Tests.Spaces.Distances.TestVectors;

namespace LshIndex.Tests.Spaces.Distances;

public sealed class VectorRecallTests
{
    [Theory]
    [InlineData("cosine", 0.99)]
    [InlineData("cosine", 2.0 / 3)]
    [InlineData("cosine", 0)]
    [InlineData("cosine", -0.8)]
    [InlineData("euclidean", 0.3)]
    [InlineData("euclidean", 1)]
    [InlineData("euclidean", 6)]
    [InlineData("manhattan", 0.3)]
    [InlineData("manhattan", 1)]
    [InlineData("manhattan", 6)]
    public void One_hash_collides_as_the_textbook_says(string name, double score)
    {
        const int Seeds = 40, Bands = 2048;
        var random = new Random(1);
        double shared = 0, expected = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            Space<float[]> space = SpaceOf(name, 5, 1, new() { Bands = Bands, Rows = 1, Seed = seed });
            double c = space.Scheme is MetricScheme metric ? metric.Width / score : 0;
            expected = name == "cosine" ? 1 - (Math.Acos(score) / Math.PI) : name == "euclidean" ? StableLawTests.EuclideanCollision(c) : StableLawTests.ManhattanCollision(c);
            float[] a = Gaussian(random, 5);
            shared += new SketchedPair<float[]>(space).Of(a, AtScore(name, a, score, random)).SharedKeys();
        }

        AssertRate(expected, shared, Seeds * Bands);
    }

    [Theory]
    [InlineData("cosine", 0.95, 0.99)]
    [InlineData("cosine", 0.8, 0.99)]
    [InlineData("cosine", 0.999, 0.99)]
    [InlineData("cosine", 0.9, 0.6)]
    [InlineData("euclidean", 3, 0.99)]
    [InlineData("euclidean", 3, 0.6)]
    [InlineData("manhattan", 3, 0.99)]
    [InlineData("manhattan", 3, 0.6)]
    public void Pairs_at_the_threshold_are_found_as_often_as_promised_and_predicted(string name, double threshold, double recall)
    {
        const int Seeds = 100, Pairs = 50;
        var random = new Random(2);
        double found = 0, candidates = 0, bandHits = 0, chance = 0, bands = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            Space<float[]> space = SpaceOf(name, 24, threshold, new() { Recall = recall, Seed = seed });
            (chance, bands) = (space.ChanceOfFinding(threshold).Value, space.Bands);
            var pair = new SketchedPair<float[]>(space);
            for (int i = 0; i < Pairs; i++)
            {
                float[] a = Gaussian(random, 24, 100);
                int shared = pair.Of(a, AtScore(name, a, threshold, random)).SharedKeys();
                bandHits += shared;
                candidates += shared > 0 ? 1 : 0;
                found += shared > 0 && pair.PassesCheck(threshold, scanning: false) ? 1 : 0;
            }
        }

        Assert.InRange(found / (Seeds * Pairs), recall, 1);
        AssertRate(chance, candidates, Seeds * Pairs);
        double bandChance = 1 - Math.Pow(1 - chance, 1 / bands);
        Assert.Equal(bandChance, bandHits / (Seeds * Pairs * bands), 0.05 * bandChance);
    }

    [Theory]
    [InlineData("cosine")]
    [InlineData("euclidean")]
    [InlineData("manhattan")]
    public void One_fixed_pair_at_the_threshold_is_found_under_nearly_every_seed(string name)
    {
        // Sparse, and at the origin: the case least like the random pairs above. The cosine is 0.96.
        (float[] a, float[] b, double threshold) = name == "cosine" ? ([1, 0, 0], [24, 7, 0], 0.96) : (new float[3], new float[] { 0, 2, 0 }, 2.0);
        SpaceSettings planned = SpaceOf(name, 3, threshold).Scheme.Settings;
        int found = Enumerable.Range(0, 5000).Count(seed =>
        {
            var settings = new SpaceSettings(new Dictionary<string, string>(planned.Chosen) { ["seed"] = SpaceSettings.Format(seed) }, planned.Derived.Where(value => value.Key != "matrix"));
            return new SketchedPair<float[]>((Space<float[]>)Space.Of(SchemeCatalog.Create(settings))).Of(a, b).IsFound();
        });
        Assert.InRange(found, 4950, 5000);
    }

    [Theory]
    [InlineData("euclidean", 1e30, 1e30, 0)]
    [InlineData("euclidean", 1e-30, 1e-30, 0)]
    [InlineData("euclidean", 1, 1e6, 0)]
    [InlineData("euclidean", 1e-3, 1, 1e30)]
    [InlineData("manhattan", 1e30, 1e30, 0)]
    [InlineData("manhattan", 1e-30, 1e-30, 3e38)]
    [InlineData("manhattan", 1, 1e5, 0)]
    public void Recall_holds_at_any_magnitude_and_any_distance_from_the_origin(string name, double radius, double scale, float farCoordinate)
    {
        var random = new Random(3);
        var pair = new SketchedPair<float[]>(SpaceOf(name, 12, radius));
        int matches = 0, found = 0;
        while (matches < 2000)
        {
            float[] a = Gaussian(random, 12, scale), b = AtScore(name, a, radius, random);
            a[0] = b[0] = farCoordinate * random.NextSingle();
            if (Score(name, a, b) <= radius)
            {
                matches++;
                found += pair.Of(a, b).IsFound() ? 1 : 0;
            }
        }

        Assert.InRange(found, 1980, 2000);
    }

    [Theory]
    [InlineData("cosine", 0.95)]
    [InlineData("euclidean", 1)]
    [InlineData("manhattan", 100)]
    public void The_most_dimensions_work(string name, double threshold)
    {
        var random = new Random(4);
        var pair = new SketchedPair<float[]>(SpaceOf(name, Limits.Dimensions, threshold));
        float[] a = Gaussian(random, Limits.Dimensions);
        Assert.InRange(Enumerable.Range(0, 20).Count(_ => pair.Of(a, AtScore(name, a, threshold, random)).IsFound()), 19, 20);
        Assert.False(pair.Of(a, Gaussian(random, Limits.Dimensions)).IsFound());
    }

    [Theory]
    [InlineData("cosine", 0.95, new[] { 1, 0.999, 0.9, 0.5, 0, -0.9, -1 })]
    [InlineData("euclidean", 1, new[] { 0, 0.01, 0.5, 2, 3, 10, 1e6 })]
    [InlineData("manhattan", 1, new[] { 0, 0.01, 0.5, 2, 3, 10, 1e6 })]
    [InlineData("euclidean", 0, new[] { 0, 1e-3, 5 })]
    public void A_scan_loses_no_pair_at_any_threshold(string name, double threshold, double[] scores)
    {
        var random = new Random(5);
        var pair = new SketchedPair<float[]>(SpaceOf(name, 16, threshold));
        for (int i = 0; i < 3000; i++)
        {
            float[] a = Gaussian(random, 16);
            pair.Of(a, AtScore(name, a, scores[i % scores.Length], random));
            Assert.True(pair.PassesCheck(pair.Score(), scanning: true));
        }
    }

    [Theory]
    [InlineData("cosine", 0.95, 0.8)]
    [InlineData("euclidean", 1, 1.5)]
    [InlineData("manhattan", 1, 1.8)]
    public void The_signature_check_rejects_pairs_well_beyond_the_threshold(string name, double threshold, double score)
    {
        var random = new Random(6);
        var pair = new SketchedPair<float[]>(SpaceOf(name, 64, threshold));
        float[] a = Gaussian(random, 64);
        Assert.InRange(Enumerable.Range(0, 500).Count(_ => pair.Of(a, AtScore(name, a, score, random)).PassesCheck(threshold, scanning: false)), 0, 10);
    }

    [Theory]
    [InlineData("euclidean", 0)]
    [InlineData("euclidean", 1.0 / (1L << 40))]
    [InlineData("manhattan", 0)]
    [InlineData("manhattan", 1e-30)]
    public void Whole_numbers_do_not_crowd_the_buckets_of_a_tiny_radius(string name, double radius)
    {
        var pair = new SketchedPair<float[]>(SpaceOf(name, 2, radius));
        Assert.InRange(Enumerable.Range(1, 1000).Count(i => pair.Of([0, 0], [i % 32, i / 32]).SharedKeys() > 0), 0, 1);
    }
}
