using LshIndex.Spaces;

namespace LshIndex.Tests.Spaces.Distances;

/// <summary>
/// The stored format. Each case gives the derived settings too, so only a change to the hashing fails it, not a better tuner.
/// The values are checksums of the signature, the content, the bucket keys and the probe keys.
/// </summary>
public sealed class DistanceGoldenTests
{
    [Theory]
    [InlineData("space=cosine threshold=0.95", "bands=22 rows=31 flips=4", "A2A19849 7CD99CD8 22:8071BD18 352:3FEDF271")]
    [InlineData("space=cosine bands=3 rows=70 seed=-7", "", "7F833690 7CD99CD8 3:A78E3108 3:A78E3108")]
    [InlineData("space=cosine hyperplanes=signs content=false", "bands=43 rows=20 flips=0", "2BAFB739 7CD99CD8 43:CB916B0F 43:CB916B0F")]
    [InlineData("space=euclidean threshold=2.5", "bands=30 rows=21 flips=4 width=5", "AC62359C 7CD99CD8 30:9C8A5531 480:39973979")]
    [InlineData("space=euclidean threshold=1e-12", "bands=30 rows=21 flips=4 width=5", "C1618EAF 7CD99CD8 30:8806FB78 480:B41F9882")]
    [InlineData("space=euclidean threshold=0", "bands=1 rows=16 flips=0 width=4", "21535209 7CD99CD8 1:34416555 1:34416555")]
    [InlineData("space=manhattan threshold=2.5 seed=3", "bands=127 rows=17 flips=4 width=8", "41DD08E7 7CD99CD8 127:1F376974 2032:878097F1")]
    public void Vectors(string settings, string derived, string expected) =>
        Assert.Equal(expected, Digest(settings + " dimensions=67", derived, Enumerable.Range(0, 67).Select(i => ((i * i % 41) - 17) / 7f).ToArray()));

    [Theory]
    [InlineData("threshold=6", "bands=3 rows=0 flips=0", "F00F8243 F00F8243 3:BBF70787 298:CBABDCC2")]
    [InlineData("threshold=12 seed=5", "bands=9 rows=20 flips=1", "F00F8243 F00F8243 9:0AA0A92B 189:0DB9B99C")]
    public void Codes(string settings, string derived, string expected) =>
        Assert.Equal(expected, Digest("space=hamming dimensions=64 " + settings, derived, Convert.FromHexString("8F373714ACFCF4D0")));

    [Theory]
    [InlineData("", "D5B2B66A 00000000 1:B77D5547 1:B77D5547")]
    [InlineData("caf\u00E9 \U0001F600", "A7190DB3 B26BE8A2 22:759DCAEC 22:759DCAEC")]
    [InlineData("twelve runes", "639F794A 3CC238FE 3:1DEEEFD8 90:51E03977")]
    [InlineData("a string that is cut into three parts", "72FE59EA 2F059DCD 3:A91A03BE 19:757D8BD6")]
    public void Strings(string text, string expected) => Assert.Equal(expected, Digest("space=edit threshold=2", "bands=3 short=11", text));

    private static string Digest<T>(string settings, string derived, T item) =>
        new SketchedPair<T>((Space<T>)Space.Of(SchemeCatalog.Create(new SpaceSettings(Parse(settings), Parse(derived))))).Of(item, item).Digest();

    private static Dictionary<string, string> Parse(string settings) =>
        settings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
}
