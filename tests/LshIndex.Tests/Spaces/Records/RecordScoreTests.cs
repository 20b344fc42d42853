using LshIndex.Spaces;
using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

public class RecordScoreTests
{
    private static readonly RecordField[] Fields = [new("name", 3), new("city"), new("code", 1, FieldKind.Exact), new("phone", 2, FieldKind.Digits)];
    private static readonly Space<Record> People = Space.Records(Fields, options: new() { Revision = 1 });

    [Theory]
    [InlineData("name", "night", "nacht", 0.5)]
    [InlineData("name", "Smith", "Smyth", 4 / 6.0)]
    [InlineData("name", "José  O'Neil", "jose o neil", 1)]
    [InlineData("name", "a", "b", 0)]
    [InlineData("name", "aaaa", "aa", 0.75)]
    [InlineData("code", "AB-1", "ab 1", 1)]
    [InlineData("code", "ab1", "ab2", 0)]
    [InlineData("phone", "310/246-1501", "(٣١٠) 246 1501", 1)]
    [InlineData("phone", "310-246-1501", "213-246-1501", 0.9)]
    [InlineData("phone", "+1 310 246 1501", "246-1501", 0.9)]
    [InlineData("phone", "1211", "1121", 0.8)]
    [InlineData("phone", "111-1111", "222-2222", 0)]
    public void Fields_score_as_worked_out_by_hand(string field, string a, string b, double expected)
    {
        Explanation explanation = People.Explain(new Dictionary<string, string> { [field] = a }, new Dictionary<string, string> { [field.ToUpperInvariant()] = b });
        Assert.Equal(expected, explanation.Score, 12);
        Assert.Equal(Fields.Select(known => known.Name == field ? expected : (double?)null), explanation.FieldScores.Values);
    }

    [Fact]
    public void Missing_fields_are_left_out_of_the_weighted_mean()
    {
        Assert.Equal(((3 * 0.5) + 1 + 0 + (2 * 0.9)) / 7, People.Explain(Person("night", "x", "a", "1-5550100"), Person("nacht", "x", "b", "2-5550100")).Score, 12);
        Assert.Equal(((3 * 0.5) + 1) / 4, People.Explain(Person("night", "x", null, "n/a"), Person("nacht", "x", "b", "5550100")).Score, 12);
        Assert.Equal(1, People.Explain(Person("night", " - ", "", null), Person("night", "x", "b", "5550100")).Score);
    }

    [Fact]
    public void Records_that_mostly_fill_different_fields_do_not_match()
    {
        Assert.False(People.Explain(Person("Ann", "Leeds", null, null), Person(null, "Leeds", null, "5550100")).IsMatch);
        Assert.False(People.Explain(Person("Ann", null, null, null), Person(null, "Leeds", null, null)).IsMatch);
        Assert.True(People.Explain(Person("Ann", "Leeds", null, null), Person("Ann", null, null, "5550100")).IsFound);
    }

    [Fact]
    public void A_record_without_values_has_no_signature() => Assert.True(People.Holding(Person("?", "", null, "none")).Signature.IsEmpty);

    [Fact]
    public void Values_come_back_as_given()
    {
        Record record = new Dictionary<string, string> { ["name"] = " Zoë\uD800" + new string('x', 121), ["city"] = "", ["phone"] = null };
        Assert.Equal(record, People.RoundTrip(record));
        Assert.Equal("", People.RoundTrip(record)["CITY"]);
    }

    [Theory]
    [InlineData("nmae", "unknown field 'nmae'")]
    [InlineData("NAME", "'name' twice")]
    public void An_unknown_or_repeated_field_is_refused(string field, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => People.Explain(new Dictionary<string, string> { ["name"] = "a", [field] = "b" }, Person("a", "", "", ""))).Message);

    [Theory]
    [InlineData(" name , phone:2:DIGITS,zip::exact", "name:1:text,phone:2:digits,zip:1:exact")]
    [InlineData(@"a\:b\,c\\:0.5", @"a\:b\,c\\:0.5:text")]
    public void Fields_have_one_canonical_spelling(string given, string expected) =>
        Assert.Equal(expected, Space.FromSettings([new("space", "records"), new("fields", given)]).Settings["fields"]);

    [Theory]
    [InlineData("", "one or more")]
    [InlineData("a,,b", "one or more")]
    [InlineData("a,A", "twice")]
    [InlineData("a:0", "weight")]
    [InlineData("a:-1", "weight")]
    [InlineData("a:NaN", "weight")]
    [InlineData("a:1:fuzzy", "kind")]
    public void Bad_fields_are_refused(string fields, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<ArgumentException>(() => Space.FromSettings([new("space", "records"), new("fields", fields)])).Message);

    [Fact]
    public void Settings_that_mean_nothing_for_records_are_refused()
    {
        Assert.Throws<ArgumentException>(() => Space.Records(Fields, options: new() { Recall = 0.9 }));
        Assert.Throws<ArgumentException>(() => Space.Records(Fields, options: new() { StoreContent = false }));
    }

    [Fact]
    public void Scores_are_symmetric_and_the_signature_check_loses_no_match()
    {
        var random = new Random(7);
        Sketcher<Record> a = People.Holding(Draw()), b = People.Holding(Draw());
        int rejected = 0;
        for (int round = 0; round < 20_000; round++)
        {
            a.Sketch(Draw());
            b.Sketch(Draw());
            Assert.Distinct(a.Keys());
            double score = a.Score(b.Signature, b.Content);
            Assert.Equal(score, b.Score(a.Signature, a.Content));
            a.Aim(score, scanning: true);
            Assert.True(double.IsNaN(score) || a.MayMatch(b.Signature));
            a.Aim(0.9, scanning: true);
            rejected += a.MayMatch(b.Signature) ? 0 : 1;
        }

        Assert.InRange(rejected, 15_000, 20_000);

        Record Draw() => Person("a" + Value("abcé ", 12), Value("xyz", 4), Value("pq", 3), Value("0001", 10));
        string Value(string letters, int longest) => new(random.GetItems<char>(letters, random.Next(longest)));
    }

    private static Dictionary<string, string> Person(string name, string city, string code, string phone) =>
        new() { ["name"] = name, ["city"] = city, ["code"] = code, ["phone"] = phone };
}
