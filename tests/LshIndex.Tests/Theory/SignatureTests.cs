using LshIndex.Theory;

namespace LshIndex.Tests.Theory;

public sealed class SignatureTests
{
    [Fact]
    public void A_spaces_own_banding_accepts_two_signatures_when_they_share_a_band()
    {
        AssertAgreesWithExplain(SpaceCases.Text with { Space = Space.Text(options: new() { Bands = 3, Rows = 8 }) });
        AssertAgreesWithExplain(SpaceCases.Cosine with { Space = Space.Cosine(24, options: new() { Bands = 3, Rows = 13 }) });
    }

    [Fact]
    public void Only_spaces_of_independent_hashes_have_such_a_signature()
    {
        Assert.Empty(Space.Text().GetSignature("?!"));
        Assert.Contains("edit", Assert.Throws<NotSupportedException>(() => Space.Edit().GetSignature("word")).Message);
    }

    private static void AssertAgreesWithExplain<T>(SpaceCase<T> test)
    {
        var banding = Cascade.Banding(test.Space.Bands, test.Space.Rows);
        var pairs = Enumerable.Range(0, 100).Select(i => (A: test.Item(i), B: test.Item(i + 1))).ToArray();

        bool[] accepted = [.. pairs.Select(pair => banding.Accepts(test.Space.GetSignature(pair.A), test.Space.GetSignature(pair.B)))];

        Assert.Equal(pairs.Select(pair => test.Space.Explain(pair.A, pair.B).SharedBands > 0), accepted);
        Assert.InRange(accepted.Count(yes => yes), 10, 90);
    }
}
