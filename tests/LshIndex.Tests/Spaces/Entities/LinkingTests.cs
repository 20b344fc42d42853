using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

public sealed class LinkingTests
{
    [Theory]
    [InlineData(600, 600)]
    [InlineData(600, 300)]
    [InlineData(600, 60)]
    [InlineData(8, 4)]
    public void People_are_linked_one_to_one_whatever_the_overlap(int size, int shared)
    {
        (KeyValuePair<string, Record>[] a, KeyValuePair<string, Record>[] b) = (Table(0, size, errors: 0), Table(size - shared, size, errors: 2));

        IReadOnlyList<Pair> links = RecordMatcher.Link(a, b).Links;

        var quality = Quality.OfLinks([.. links.Select(link => (link.A, link.B))], [.. Enumerable.Range(size - shared, shared).Select(i => ($"{i}", $"{i}"))]);
        Assert.True(quality is { Precision: > 0.9, Recall: > 0.97 }, quality.ToString());
        Assert.Equal(a.Select(row => row.Key).Intersect(links.Select(link => link.A)), links.Select(link => link.A));
        Assert.Distinct(links.Select(link => link.B));
        Assert.All(links, link => Assert.InRange(link.Score, 0.5, 1));
    }

    [Fact]
    public void An_explanation_gives_the_score_of_a_link_and_adds_up_to_it()
    {
        RecordLinks found = RecordMatcher.Link(Table(0, 100, errors: 0), Table(40, 100, errors: 2));
        Explanation other = found.Explain("50", "51");

        Assert.InRange(found.Links.Count, 55, 70);
        Assert.All(found.Links, link =>
        {
            Explanation why = found.Explain(link.A, link.B);
            Assert.Equal((link.Score, true, true), (why.Score, why.IsMatch, why.IsFound));
            Assert.Equal(link.Score, 0.5 + why.Evidence.Sum(part => part.Weight), tolerance: 1e-5);
        });
        Assert.True(other is { IsMatch: false, Score: < 0.5 });
        Assert.Equal(2, other.Evidence.Count(part => part.Weight < 0 && part.Finding.Contains("another candidate")));
        Assert.Contains("second table", Assert.Throws<KeyNotFoundException>(() => found.Explain("0", "0")).Message);
    }

    [Fact]
    public void Tables_with_nobody_in_common_get_hardly_a_link() =>
        Assert.InRange(RecordMatcher.Link(Table(0, 600, errors: 0), Table(600, 600, errors: 0)).Links.Count, 0, 12);

    [Fact]
    public void A_model_number_decides_between_products_however_it_is_punctuated()
    {
        KeyValuePair<string, Record>[] Products(Func<int, string> title) =>
            [.. Enumerable.Range(0, 200).Select(i => People.Row($"{i}", new Dictionary<string, string> { ["title"] = title(i) }))];

        IReadOnlyList<Pair> links = RecordMatcher.Link(
            Products(i => $"{People.Word(i / 4)} cordless phone, {People.Word(500 + i)} edition - KXTG{6000 + (7 * i)}B"),
            Products(i => $"{People.Word(i / 4)} KX-TG{6000 + (7 * i)}-B handset")).Links;

        Assert.InRange(links.Count, 195, 200);
        Assert.All(links, link => Assert.Equal(link.A, link.B));
    }

    [Fact]
    public void Copies_pair_off_in_turn()
    {
        KeyValuePair<string, Record>[] Copies(int count) => [.. Enumerable.Range(0, count).Select(i => People.Row($"{i}", People.Person(1)))];
        Assert.Equal([new Pair("0", "0", 1), new Pair("1", "1", 1)], RecordMatcher.Link(Copies(3), Copies(2)).Links);
    }

    [Fact]
    public void Columns_pair_up_by_name_or_by_a_mapping()
    {
        KeyValuePair<string, Record>[] a = Table(0, 5, errors: 0);
        KeyValuePair<string, Record>[] b = [.. a.Select(row => People.Row(row.Key, new Dictionary<string, string>
        {
            [" SURNAME"] = row.Value["surname"],
            ["tel"] = row.Value["phone"],
            ["given"] = row.Value["street"],
        }))];
        string Refusal(LinkOptions options) => Assert.Throws<ArgumentException>(() => RecordMatcher.Link(a, b, options)).Message;

        RecordLinks found = RecordMatcher.Link(a, b, new() { Mapping = new Dictionary<string, string> { ["Phone"] = "tel", ["street"] = "given" } });

        Assert.Equal([("surname", "SURNAME", 1), ("street", "given", 1), ("phone", "tel", 1)], found.Fields.Select(column => (column.A, column.B, column.Agreement.Value)));
        Assert.Equal(5, found.Links.Count(link => link.A == link.B && link.Score == 1));
        Assert.Contains("second table has no column 'fax'", Refusal(new() { Mapping = new Dictionary<string, string> { ["phone"] = "fax" } }));
        Assert.Contains("twice", Refusal(new() { Mapping = new Dictionary<string, string> { ["phone"] = "tel", ["born"] = "tel" } }));
        Assert.Contains("first table has no column 'tel'", Refusal(new() { Fields = ["tel"] }));
        Assert.Contains("second table has no column 'born'", Refusal(new() { Fields = ["born"] }));
        Assert.Contains("second table is empty", Assert.Throws<ArgumentException>(() => RecordMatcher.Link(a, [])).Message);
        Assert.Contains("no column in common", Assert.Throws<ArgumentException>(
            () => RecordMatcher.Link(a, [People.Row("1", new Dictionary<string, string> { ["x"] = "y" })])).Message);
    }

    private static KeyValuePair<string, Record>[] Table(int first, int count, int errors) =>
        [.. Enumerable.Range(first, count).Select(i => People.Row($"{i}", People.Spoil(People.Person(i), new Random(~i), errors)))];
}
