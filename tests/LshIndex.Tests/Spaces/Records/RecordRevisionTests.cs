using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

/// <summary>What revision 2 of the records space changes, beside what revision 1 still does.</summary>
public sealed class RecordRevisionTests : IndexTest
{
    private static readonly RecordField[] Fields = [new("name"), new("street"), new("city"), new("country")];
    private static readonly SpaceOptions First = new() { Revision = 1 };

    [Theory]
    [InlineData("-120.00", "120.00", false)]
    [InlineData("(120.00)", "120.00", false)]
    [InlineData("120.00-", "120.00", false)]
    [InlineData("–5 °C", "5 °C", false)]
    [InlineData("-$5", "$5", false)]
    [InlineData("1.50", "1 50", false)]
    [InlineData("1.500", "1,500", false)]
    [InlineData(".5", "5", false)]
    [InlineData("1,50", "1.50", true)]
    [InlineData("1.234,56", "1,234.56", true)]
    [InlineData("04.03.2026", "04/03/2026", true)]
    [InlineData("2026-03-04", "2026/03/04", true)]
    [InlineData("AB-1.", "ab 1", true)]
    public void An_exact_field_keeps_signs_and_decimal_points(string a, string b, bool areEqual)
    {
        double Score(SpaceOptions options) => Space.Records([new("name", 1, FieldKind.Exact)], options: options).Explain(Row(a), Row(b)).Score;
        Assert.Equal((1, areEqual ? 1 : 0), (Score(First), Score(null)));
    }

    [Theory]
    [InlineData("NA")]
    [InlineData(" null ")]
    [InlineData(@"\N")]
    [InlineData("#N/A")]
    [InlineData("NaN")]
    public void A_placeholder_is_missing_unless_the_list_is_replaced(string placeholder)
    {
        double? Score(SpaceOptions options, string value) => Space.Records(Fields, options: options).Explain(Row("a", value), Row("b", value)).FieldScores["street"];
        SpaceOptions own = new() { MissingValues = ["tbd"] };

        Assert.Equal([null, 1, 1, null, 1], new[] { Score(null, placeholder), Score(First, placeholder), Score(own, placeholder), Score(own, "TBD"), Score(new() { MissingValues = [] }, placeholder) });
    }

    [Theory]
    [InlineData("", "", "Leeds", "", false)]
    [InlineData("", "", "Leeds", "UK", false)]
    [InlineData("Ann Lee", "", "Leeds", "UK", true)]
    public void A_sparse_record_needs_more_than_half_of_the_other(string name, string street, string city, string country, bool matches)
    {
        (Record sparse, Record full) = (Row(name, street, city, country), Row("Ann Lee", "12 River Road", "Leeds", "UK"));
        Assert.Equal(matches, Space.Records(Fields, 1).Explain(sparse, full).IsFound);
        Assert.True(Space.Records(Fields, 1, First).Explain(sparse, full).IsFound);
    }

    [Fact]
    public void One_field_is_enough_only_with_most_of_the_weight()
    {
        Assert.True(Space.Records(Fields).Holding(Row("", "", "Leeds")).Signature.IsEmpty);
        Assert.True(Space.Records([new("name", 2), new("street")]).Explain(Row("Ann Lee"), Row("Ann Lee", "12 River Road")).IsFound);
    }

    [Theory]
    [InlineData(null, "2", 2)]
    [InlineData(1, "1", 1)]
    public void An_index_keeps_its_revision_and_uses_format_2_only_for_the_second(int? asked, string stored, int format)
    {
        SimilarityIndex.Create(IndexPath, Space.Records(Fields, options: new() { Revision = asked })).Dispose();

        using (var index = SimilarityIndex.OpenOrCreate(IndexPath, Space.Records(Fields)))
        {
            Assert.Equal(stored, index.Space.Settings["revision"]);
        }

        Assert.Equal(format, File.ReadAllBytes(Path.Combine(IndexPath, "manifest"))[8]);
        Assert.Contains("revision", Assert.Throws<IndexMismatchException>(
            () => SimilarityIndex.OpenOrCreate(IndexPath, Space.Records(Fields, options: new() { Revision = 3 - format }))).Message);
    }

    [Fact]
    public void Random_pairs_give_the_share_that_all_pairs_do()
    {
        Space<Record> space = Space.Records([new("town", 1, FieldKind.Exact)]);
        Record[] rows = [.. Enumerable.Range(0, 3000).Select(Record (i) => new Dictionary<string, string> { ["town"] = $"{i / 300}" })];
        Assert.Equal(299.0 / 2999, space.ScoreRandomPairs(rows).Average(), 0.01);
    }

    private static Dictionary<string, string> Row(params string[] values) => Fields.Select(field => field.Name).Zip(values).ToDictionary();
}
