using LshIndex.Spaces;
using static LshIndex.Tests.Spaces.Distances.TestVectors;

namespace LshIndex.Tests.Spaces.Distances;

public sealed class VectorSpaceTests
{
    public static TheoryData<string> Names => ["cosine", "euclidean", "manhattan"];

    [Fact]
    public void The_textbook_vectors_have_a_cosine_of_two_thirds() =>
        Assert.Equal(2.0 / 3, Space.Cosine(5).Explain([1, 0, 2, -2, 0], [0, 0, 3, 0, 0]).Score, 1e-12);

    [Theory]
    [MemberData(nameof(Names))]
    public void Scores_are_exact_and_symmetric_at_every_magnitude(string name)
    {
        var random = new Random(1);
        foreach (int dimensions in new[] { 1, 3, 33, 385 })
        {
            var pair = new SketchedPair<float[]>(SpaceOf(name, dimensions, 1));
            foreach (double scale in new[] { 1e-42, 1e-30, 1, 1e30, 5e37 })
            {
                float[] a = Gaussian(random, dimensions, scale), b = Gaussian(random, dimensions, scale);
                double expected = Score(name, a, b), score = pair.Of(a, b).Score();
                Assert.Equal(expected, score, 1e-11 * (name == "cosine" ? 1 : expected));
                Assert.Equal(score, pair.Of(b, a).Score());
                Assert.Equal(name == "cosine" ? 1 : 0, pair.Of(a, a).Score());
                Assert.True(pair.IsFound());
            }
        }
    }

    [Fact]
    public void A_cosine_threshold_of_one_finds_vectors_of_the_same_direction()
    {
        var random = new Random(2);
        Space<float[]> space = Space.Cosine(100, 1);
        foreach (float factor in new[] { 1, 3, 0.1f, 1e30f, 1e-30f })
        {
            float[] a = Gaussian(random, 100);
            Assert.True(space.Explain(a, [.. a.Select(x => x * factor)]).IsFound);
            Assert.False(space.Explain(a, AtScore("cosine", a, 0.999999, random)).IsMatch);
        }
    }

    [Theory]
    [InlineData("euclidean")]
    [InlineData("manhattan")]
    public void A_radius_of_zero_finds_equal_vectors_only(string name)
    {
        Space<float[]> space = SpaceOf(name, 2, 0);
        Assert.True(space.Explain([0f, 1e30f], [-0f, 1e30f]).IsFound);
        Assert.False(space.Explain([0f, 1], [float.Epsilon, 1]).IsMatch);
        Assert.Equal(1, space.ChanceOfFinding(0));
    }

    [Theory]
    [InlineData("cosine", 0.9, 0.9, 0.01)]
    [InlineData("euclidean", 10, 7, 0.3)]
    [InlineData("euclidean", 10, 20, 1)]
    [InlineData("manhattan", 10, 12, 0.6)]
    public void Estimates_centre_on_the_score(string name, double threshold, double score, double tolerance)
    {
        var random = new Random(3);
        float[] a = Gaussian(random, 20);
        double mean = Enumerable.Range(0, 50).Average(seed => SpaceOf(name, 20, threshold, new() { Seed = seed }).Explain(a, AtScore(name, a, score, random)).Estimate.Value);
        Assert.Equal(score, mean, tolerance);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_curve_falls_from_one_and_is_always_a_probability(string name)
    {
        Space<float[]> space = SpaceOf(name, 8, 0.9);
        double[] scores = name == "cosine" ? [1, 0.99, 0.9, 0.7, 0, -0.5, -1] : [0, 1e-20, 0.9, 2, 10, 1e20, double.PositiveInfinity];
        double[] chances = [.. scores.Select(score => space.ChanceOfFinding(score).Value)];
        Assert.Equal(chances.OrderDescending(), chances);
        Assert.Equal(1, chances[0], 1e-12);
        Assert.Equal(0, chances[^1], 1e-12);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Bad_vectors_are_refused_with_the_cause(string name)
    {
        Space<float[]> space = SpaceOf(name, 3, 0.9);
        Assert.Contains("has 2 dimensions, but the index has 3", Refusal(space, [1, 2]));
        Assert.Contains("has 0 dimensions", Refusal(space, []));
        Assert.Contains("NaN at index 1", Refusal(space, [1, float.NaN, 3]));
        Assert.Contains("infinity at index 2", Refusal(space, [1, 2, float.NegativeInfinity]));
    }

    [Fact]
    public void A_zero_vector_has_no_cosine() => Assert.Contains("zero vector", Refusal(Space.Cosine(3), [0, -0f, 0]));

    [Theory]
    [InlineData("cosine", 3, 1.01, "from -1 to 1")]
    [InlineData("cosine", 3, double.NaN, "from -1 to 1")]
    [InlineData("cosine", 0, 0.9, "dimensions")]
    [InlineData("euclidean", 16_385, 1, "dimensions")]
    [InlineData("euclidean", 3, -1, "0 or more")]
    [InlineData("manhattan", 3, double.PositiveInfinity, "finite")]
    public void Bad_settings_are_refused_with_the_cause(string name, int dimensions, double threshold, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<ArgumentException>(() => SpaceOf(name, dimensions, threshold)).Message);

    [Fact]
    public void A_threshold_that_no_banding_serves_scans()
    {
        Space<float[]> space = Space.Cosine(2, -0.5);
        Assert.Equal(0, space.Bands);
        Assert.True(space.Explain([1, 0], [-1, 2]).IsFound);
    }

    [Fact]
    public void Bands_given_by_hand_give_the_textbook_recall()
    {
        Space<float[]> space = Space.Cosine(8, 0.5, options: new() { Bands = 4, Rows = 4 });
        Assert.Equal(1 - Math.Pow(1 - Math.Pow(2.0 / 3, 4), 4), space.Recall.Value, 1e-3);

        // Rows beyond one word still count.
        var pair = new SketchedPair<float[]>(Space.Cosine(8, options: new() { Bands = 20, Rows = 150 }));
        var random = new Random(4);
        float[] a = Gaussian(random, 8);
        double shared = Enumerable.Range(0, 500).Sum(_ => pair.Of(a = Gaussian(random, 8), AtScore("cosine", a, 0.9999, random)).SharedKeys());
        Assert.Equal(Math.Pow(1 - (Math.Acos(0.9999) / Math.PI), 150), shared / (500 * 20), 0.03);
    }

    [Fact]
    public void Sign_hyperplanes_promise_nothing_but_find_dense_pairs_and_scan_exactly()
    {
        var random = new Random(5);
        Space<float[]> space = Space.Cosine(200, signHyperplanes: true);
        var pair = new SketchedPair<float[]>(space);
        float[] a = Gaussian(random, 200);
        Assert.Null(space.Recall);
        Assert.InRange(Enumerable.Range(0, 300).Count(_ => pair.Of(a, AtScore("cosine", a, 0.95, random)).IsFound()), 290, 300);
        Assert.True(pair.Of([1, 0.99f, .. new float[198]], [0.99f, 1, .. new float[198]]).PassesCheck(0.999, scanning: true));
    }

    [Fact]
    public void Without_content_a_stored_signature_finds_its_matches_and_can_be_rebanded()
    {
        var random = new Random(6);
        var options = new SpaceOptions { StoreContent = false };
        Space<float[]> space = Space.Cosine(30, 0.95, options: options);
        var rebanded = (Space<float[]>)Space.Of(space.Scheme.Reband(Space.Cosine(30, 0.85, options: options).Scheme));
        float[] a = Gaussian(random, 30), b = AtScore("cosine", a, 0.88, random);

        Assert.Null(space.Recall);
        Assert.True(new SketchedPair<float[]>(rebanded).Of(a, b).IsFound());
        Assert.Equal(space.Explain(a, b).Estimate, new SketchedPair<float[]>(rebanded).Of(a, b).Score());
        Assert.Equal(1, new SketchedPair<float[]>(space).Of(a, a).Score());
        Assert.Contains("seed", Assert.Throws<ArgumentException>(() => space.Scheme.Reband(Space.Cosine(30, options: options with { Seed = 1 }).Scheme)).Message);
        Assert.Contains("hashes", Assert.Throws<ArgumentException>(() => space.Scheme.Reband(Space.Cosine(30, options: options with { Bands = 99, Rows = 40 }).Scheme)).Message);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Stored_settings_give_the_same_hashes_unless_the_weights_differ(string name)
    {
        Space<float[]> space = SpaceOf(name, 2, 0.9);
        SpaceSettings settings = space.Scheme.Settings;
        Assert.Equal(Digest(space.Scheme), Digest(SchemeCatalog.Create(SpaceSettings.FromBytes(settings.ToBytes()))));

        var altered = new SpaceSettings(settings.Chosen, new Dictionary<string, string>(settings.Derived) { ["matrix"] = "1" });
        Assert.Contains("other projections", Assert.Throws<IndexVersionException>(() => Digest(SchemeCatalog.Create(altered))).Message);

        static string Digest(Scheme scheme) => new SketchedPair<float[]>((Space<float[]>)Space.Of(scheme)).Of([1, 2], [3, 4]).Digest();
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Sketching_probing_and_scoring_allocate_nothing(string name)
    {
        var pair = new SketchedPair<float[]>(SpaceOf(name, 40, 0.9));
        float[] a = Gaussian(new Random(7), 40);
        long least = long.MaxValue;
        for (int round = 0; round < 3; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            pair.Of(a, a).Score(0.9);
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Equal(0, least);
    }

    private static string Refusal(Space<float[]> space, float[] item) => Assert.Throws<ArgumentException>(() => space.Explain([1, 1, 1], item)).Message;
}
