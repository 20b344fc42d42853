using LshIndex.Spaces;
using LshIndex.Spaces.MinHash;
using LshIndex.Theory;

namespace LshIndex.Tests.Spaces;

public class MinHashSchemeTests
{
    private static readonly SpaceOptions NoContent = new() { StoreContent = false };

    [Theory]
    [InlineData(0.8, 16, 6, 96)]
    [InlineData(0.5, 73, 4, 304)]
    [InlineData(1, 1, 64, 64)]
    [InlineData(0.0005, 0, 0, 64)]
    public void Bands_and_rows_follow_from_the_threshold(double threshold, int bands, int rows, int hashes)
    {
        Space<string> space = Space.Text(threshold);
        Assert.Equal((bands, rows, hashes * 2), (space.Bands, space.Rows, space.Holding("text").Signature.Length));
        Assert.True(space.Explain("Some text", "some text!").IsFound);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.9)]
    [InlineData(0.99)]
    [InlineData(0.999999)]
    public void Bands_and_check_together_keep_the_recall_at_every_threshold(double recall)
    {
        for (int percent = 1; percent <= 100; percent++)
        {
            double threshold = percent / 100.0;
            var scheme = (MinHashScheme<string>)Space.Text(threshold, options: new() { Recall = recall }).Scheme;
            double passes = Binomial.AtLeast(scheme.LeastEqualRows, scheme.Hashes, threshold);
            Assert.InRange(Cascade.Banding(scheme.Bands, scheme.Rows).Probability(threshold) * passes, recall, 1);
            Assert.InRange(scheme.Hashes, Math.Max(64, scheme.Bands * scheme.Rows), Limits.Hashes);
            Assert.InRange(Binomial.AtMost(scheme.LeastEqualRowsInScan(threshold) - 1, scheme.Hashes, threshold), 0, 1e-9);
        }
    }

    [Fact]
    public void Sets_and_bags_keep_a_margin_over_the_promise()
    {
        foreach (Space space in new Space[] { Space.Set<int>(0.5), Space.Bag<string>(0.5) })
        {
            Assert.Equal(0.99, space.Recall);
            Assert.InRange(space.ChanceOfFinding(0.5).Value, 0.999, 1);
        }
    }

    [Fact]
    public void Bands_by_hand_give_the_recall_of_the_formula()
    {
        Space space = Space.Text(0.8, options: new() { Bands = 20, Rows = 5 });
        Assert.Equal(0.99964, space.Recall.Value, 5);
        Assert.Equal(0.470, space.ChanceOfFinding(0.5).Value, 3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-0.5)]
    [InlineData(1.01)]
    [InlineData(double.NaN)]
    public void An_impossible_threshold_is_refused(double threshold) =>
        Assert.Contains("threshold", Assert.Throws<ArgumentOutOfRangeException>(() => Space.Text(threshold)).Message);

    [Fact]
    public void Stored_bands_win_over_the_tuner()
    {
        Scheme scheme = SchemeCatalog.Create(new SpaceSettings([], [new("bands", "12"), new("rows", "5"), new("hashes", "80"), new("cutoff", "50")]));
        Assert.Equal((12, 5, 50), (scheme.Bands, scheme.Rows, ((MinHashScheme<string>)scheme).LeastEqualRows));
    }

    [Fact]
    public void Without_content_the_score_is_the_estimate()
    {
        Space<string> space = Space.Text(options: NoContent);
        Sketcher query = space.Holding("the quick brown fox jumps"), stored = space.Holding("the quick brown fox sleeps");
        query.Aim(0.1, scanning: true);
        Assert.Null(space.Recall);
        Assert.Equal(query.Estimate(stored.Signature), query.Score(stored.Signature, []));
    }

    [Theory]
    [InlineData(0.95)]
    [InlineData(0.5)]
    [InlineData(0.01)]
    public void Rebanding_keeps_the_signatures_across_a_reload(double threshold)
    {
        Space<string> original = Space.Text(0.8, options: NoContent);
        Scheme rebanded = original.Scheme.Reband(Space.Text(threshold, options: NoContent).Scheme);
        var reloaded = (Space<string>)Space.Of(SchemeCatalog.Create(SpaceSettings.FromBytes(rebanded.Settings.ToBytes())));
        Assert.Equal((threshold, rebanded.Bands, rebanded.Rows), (reloaded.Threshold, reloaded.Bands, reloaded.Rows));
        Assert.Equal(original.Holding("some text").Signature, reloaded.Holding("some text").Signature);
        Assert.InRange(reloaded.ChanceOfFinding(threshold).Value, 0.99, 1);
    }

    [Fact]
    public void Rebanding_refuses_what_needs_new_signatures()
    {
        AssertRefused("seed", Space.Text(options: NoContent with { Seed = 1 }));
        AssertRefused("shingle", Space.Text(shingle: Shingle.Words(2), options: NoContent));
        AssertRefused("content", Space.Text());
        AssertRefused("space", Space.Set<int>(options: NoContent));
        AssertRefused("have 96", Space.Text(options: NoContent with { Bands = 20, Rows = 5 }));

        static void AssertRefused(string cause, Space wanted) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Space.Text(options: NoContent).Scheme.Reband(wanted.Scheme)).Message);
    }
}
