namespace LshIndex.Tests.Spaces;

/// <summary>The stored form of sets, bags and records. A failure here means that existing indexes would stop finding their items.</summary>
public class SetBagAndRecordGoldenTests
{
    // Bands are given by hand, since the tuner is no part of the format.
    private static readonly SpaceOptions Short = new() { Bands = 16, Rows = 6 }, Long = new() { Bands = 73, Rows = 4, Seed = -7 };

    [Fact]
    public void Sets_of_integers() => Assert.Equal("903aba34 274b8861 1bdce714", Space.Set<int>(0.8, Short).Digest([.. Enumerable.Range(-150, 400)]));

    [Fact]
    public void Sets_of_long_integers() => Assert.Equal("00506363 e1e9848b c45a7fdb", Space.Set<long>(0.5, Long).Digest([long.MinValue, 0, 1L << 40]));

    [Fact]
    public void Sets_of_strings() => Assert.Equal("6ece3cf0 52c50daa bf23a959", Space.Set<string>(0.8, Short).Digest(["", "TITLE", "東京", "\uD800"]));

    [Fact]
    public void Bags_of_integers() => Assert.Equal("88dad9e1 7eaa3890 8da7b918", Space.Bag<int>(0.8, Short).Digest(Enumerable.Range(0, 200).ToDictionary(i => i, i => i * i / 7.0)));

    [Fact]
    public void Bags_of_strings() =>
        Assert.Equal("1bf4dd7b 22514125 6927afb2", Space.Bag<string>(0.5, Long).Digest(new Dictionary<string, double> { ["I"] = 2, ["ı"] = 0.25, ["tiny"] = 1e-310, ["none"] = 0 }));

    [Fact]
    public void Records()
    {
        RecordField[] fields = [new("TITLE", 2.5), new("city"), new("id", 1, FieldKind.Exact), new("phone", 2, FieldKind.Digits), new("note"), new("extra")];
        Dictionary<string, string> record = new()
        {
            ["title"] = "İLK Café on the Corner of Fifth and Main, Ltd.",
            ["CITY"] = "東京",
            ["ID"] = "AB-12",
            ["phone"] = "+1 (٣١٠) 555-0142",
            ["note"] = null,
        };
        Assert.Equal("41699e36 2890fd69 fd873e6c", Space.Records(fields, options: new() { Seed = -7, Revision = 1 }).Digest(record));
    }
}
