using LshIndex.Theory;

namespace LshIndex.Tests.Theory;

public class MatchValidationTests
{
    [Theory]
    [InlineData(10, 1)]
    [InlineData(17, 0.8)]
    [InlineData(45, 0)]
    [InlineData(8, 1)]
    [InlineData(50, 0)]
    public void With_creation_dates_the_share_is_45_minus_x_over_35(double x, double share) => Assert.Equal(share, new MatchValidation(x, 10, 45).TrueShare, 12);

    [Fact]
    public void A_planted_share_of_true_matches_is_recovered()
    {
        // Two uniform values from a range of 135 differ by 45 on average.
        var random = new Random(6);
        double[] days = [.. Enumerable.Range(0, 20_000).Select(_ => 135 * random.NextDouble())];
        IEnumerable<(double, double)> matches = days.Select((day, i) => (day, i % 10 < 7 ? day + (20 * random.NextDouble()) : days[random.Next(days.Length)]));
        MatchValidation validation = MatchValidation.Measure(matches, days, (a, b) => Math.Abs(a - b), trueDifference: 10);
        Assert.Equal(45, validation.RandomDifference, 1.0);
        Assert.Equal(0.7, validation.TrueShare, 0.02);
    }

    [Fact]
    public void A_record_is_never_paired_with_itself() => Assert.Equal(1, MatchValidation.Measure([("a", "a")], ["a", "b"], (a, b) => a == b ? 0 : 1, 0).RandomDifference);

    [Fact]
    public void What_cannot_be_estimated_is_refused()
    {
        Assert.Contains("cannot tell", Assert.Throws<ArgumentException>(() => MatchValidation.Measure([(1, 1)], [1, 1], (a, b) => a - b, 0)).Message);
        Assert.Contains("no match", Assert.Throws<ArgumentException>(() => MatchValidation.Measure([], [1, 2], (a, b) => 1, 0)).Message);
        Assert.Contains("two records", Assert.Throws<ArgumentException>(() => MatchValidation.Measure([(1, 1)], [1], (a, b) => 1, 0)).Message);
        Assert.Throws<ArgumentException>(() => new MatchValidation(double.NaN, 10, 45));
    }
}
