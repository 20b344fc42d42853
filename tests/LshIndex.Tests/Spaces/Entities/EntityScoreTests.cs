using LshIndex.Spaces;
using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

public sealed class EntityScoreTests
{
    private static readonly Space<Record> Unlearned = Space.Entities(["value", "name", "email"]);
    private static readonly KeyValuePair<string, Record>[] Sample = People.Table(600, mostCopies: 2);
    private static readonly Space<Record> Learned = Space.Entities(People.Fields).Learn(Sample.Select(row => row.Value));

    [Theory]
    [InlineData("Café Marigold", "CAFE  MARIGOLD")]
    [InlineData("Marigold, Café", "Cafe Marygold")]
    [InlineData("12 Quay Street", "12 Quay St.")]
    [InlineData("12 River Road", "12 River Rd")]
    [InlineData("Jon Smith", "John Smith")]
    [InlineData("213/555-0142", "(213) 5550142")]
    [InlineData("1984-06-02", "19840602")]
    [InlineData("MDR-EX55", "mdrex55")]
    [InlineData("1995.0", "1995")]
    [InlineData("1,50", "1.5")]
    [InlineData("(120.00)", "-120")]
    [InlineData("NULL", "anything")]
    public void Another_spelling_is_near_certain(string a, string b) => Assert.True(Unlearned.Explain(Row(a), Row(b)).IsFound);

    [Theory]
    [InlineData("Mark", "Mary")]
    [InlineData("Part I", "Part III")]
    [InlineData("Earbuds MDREX55BK", "Earbuds MDREX55WH")]
    [InlineData("Drive 1.5 TB", "Drive 15 TB")]
    [InlineData("-120.00", "120.00")]
    [InlineData("1.50", "150")]
    [InlineData("2026-03-04", "2026-04-03")]
    [InlineData("2026-03-03", "2026-03-04")]
    [InlineData("1/12/2020", "11/2/2020")]
    [InlineData("王伟", "王芳")]
    public void Another_thing_is_not(string a, string b) => Assert.InRange(Unlearned.Explain(Row(a), Row(b)).Score, 0, 0.49);

    [Fact]
    public void Long_values_that_differ_only_at_the_end_conflict()
    {
        string start = Texts.Fresh(new Random(1), 400);
        Assert.False(Unlearned.Explain(Row(start + " yes"), Row(start + " no")).IsMatch);
        Assert.Equal(1, Unlearned.Explain(Row(start + " yes"), Row(start + " YES")).Score);
    }

    [Fact]
    public void A_rare_value_says_more_than_a_common_one_and_a_constant_says_nothing()
    {
        string[] towns = [.. Sample.CountBy(row => row.Value["town"]).Where(town => town is { Key.Length: > 0, Value: > 5 }).OrderBy(town => town.Value).Select(town => town.Key)];
        int Count(string town) => Sample.Count(row => row.Value["town"] == town);
        double Bits(string field, string value) =>
            Learned.Explain(People.Person(1).With(field, value), People.Person(2).With(field, value)).Evidence.Single(part => part.Field == field).Weight;

        Assert.InRange(Bits("town", towns[0]) - Bits("town", towns[^1]), 0.2, Math.Log2((double)Count(towns[^1]) / Count(towns[0])) + 0.5);
        Assert.InRange(Bits("country", "UK"), -0.3, 0.3);
        Assert.InRange(Bits("phone", "0999 123 4567"), 4, Math.Log2(Sample.Length));
    }

    [Fact]
    public void Values_in_swapped_or_moved_columns_agree()
    {
        Dictionary<string, string> person = People.Person(9000);
        Explanation swapped = Learned.Explain(person, person.With("given", person["surname"]).With("surname", person["given"] + "x"));
        Explanation moved = Learned.Explain(person.With("born", ""), person.With("born", person["phone"]).With("phone", ""));

        Assert.True(swapped.IsFound && moved.IsFound);
        Assert.All(swapped.Evidence.Take(2), part => Assert.True(part.Weight > 0 && part.Finding.EndsWith("in another column", StringComparison.Ordinal)));
        Assert.Single(moved.Evidence, part => part.Weight > 0 && part.Finding.EndsWith("in another column", StringComparison.Ordinal));
    }

    [Fact]
    public void A_record_with_only_a_town_matches_nothing()
    {
        Dictionary<string, string> person = People.Person(9000).With("town", "Kirkby Thore"), sparse = new() { ["town"] = "Kirkby Thore", ["country"] = "UK" };
        Assert.False(Learned.Explain(person, sparse).IsMatch);
        Assert.True(Learned.Holding(new Dictionary<string, string> { ["town"] = People.Person(1)["town"] }).Signature.IsEmpty);
        Assert.True(Unlearned.Holding(new Dictionary<string, string> { ["name"] = "Leeds" }).Signature.IsEmpty);
    }

    [Fact]
    public void Scores_are_symmetric_follow_from_the_evidence_and_lose_nothing_to_the_signature_check()
    {
        var random = new Random(3);
        (int matches, int rejected) = (0, 0);
        for (int round = 0; round < 1500; round++)
        {
            (Record first, Record second) = (Draw(), Draw());
            (Sketcher a, Sketcher b) = (Learned.Holding(first), Learned.Holding(second));
            if (a.Signature.IsEmpty || b.Signature.IsEmpty)
            {
                continue;
            }

            double score = a.Score(b.Signature, b.Content), bits = Learned.Explain(first, second).Evidence.Sum(part => part.Weight);
            a.Aim(Learned.Threshold, scanning: false);
            Assert.Distinct(a.Keys());
            Assert.Equal(score, b.Score(a.Signature, a.Content));
            Assert.True(score == 1 || Math.Abs(score - (1 / (1 + Math.Pow(2, -bits / 3)))) < 2e-6);
            Assert.True(score < Learned.Threshold || a.MayMatch(b.Signature));
            (matches, rejected) = (matches + (score >= Learned.Threshold ? 1 : 0), rejected + (a.MayMatch(b.Signature) ? 0 : 1));
        }

        Assert.InRange(matches, 300, 1000);
        Assert.InRange(rejected, 300, 1000);

        Record Draw()
        {
            Dictionary<string, string> person = People.Spoil(People.Person(random.Next(2)), random, errors: 5);
            (string one, string other) = (People.Fields[random.Next(7)], People.Fields[random.Next(7)]);
            return person.With(one, person[other]).With(other, person[one]);
        }
    }

    [Fact]
    public void Any_text_is_a_value()
    {
        var random = new Random(5);
        string[] pieces = ["-", ".", ",", "(", ")", "0", "7", " ", "$", "€", "−", "é", "a", "東", "\uD800", "😀", "\n", "NA", "\u0301", "\u200B"];
        for (int round = 0; round < 1000; round++)
        {
            (Record a, Record b) = (Row(Draw()), Row(Draw()));
            Assert.Equal(Unlearned.Explain(a, b).Score, Unlearned.Explain(b, a).Score);
            Assert.Equal(a, Unlearned.RoundTrip(a));
        }

        string Draw() => string.Concat(random.GetItems(pieces, random.Next(7)));
    }

    [Fact]
    public void Settings_are_checked()
    {
        Assert.Contains("'name' takes no weight", Assert.Throws<ArgumentException>(() => Space.FromSettings([new("space", "entities"), new("fields", "name:2")])).Message);
        Assert.Contains("not learned for the fields a, b", Assert.Throws<ArgumentException>(
            () => Space.FromSettings([new("space", "entities"), new("fields", "a,b"), new("model", Learned.Settings["model"])])).Message);
        Assert.Contains("revision", Assert.ThrowsAny<ArgumentException>(() => Space.Entities(["a"], options: new() { Revision = 1 })).Message);
        Assert.Equal(["a:b,c"], Space.Entities(["a:b,c"]).Model.Fields.Select(field => field.Name));
        Assert.InRange(Learned.ToString().Length, 1, 200);
    }

    private static Dictionary<string, string> Row(string value) => new() { ["value"] = value, ["name"] = "Tobias Wren", ["email"] = "twren@post.example" };
}

public sealed class EntityGoldenTests
{
    [Fact]
    public void A_model_its_signatures_and_its_scores()
    {
        Space<Record> space = Space.Entities(People.Fields, options: new() { Seed = 3 }).Learn(Enumerable.Range(0, 400).Select(Record (i) => Person(i % 300, i / 300)));

        Assert.Equal("dQ6QCh6nc18= b62d3b1c 0dbef423 bd264121", $"{space.Settings["model"][^12..]} {space.Digest(Person(7, 0))}");
        Assert.Equal(0.30693010068963444, space.Explain(Person(7, 0), Person(7, 2)).Score);
    }

    // Arithmetic only, since Random may differ between runtimes.
    private static Dictionary<string, string> Person(int number, int errors) => People.Fields.Select((field, i) => KeyValuePair.Create(
        field, FormattableString.Invariant($"{"Émile Straße 東京"[..(3 + (number * (i + 3) % 11))]} {(number + ((i + number) % 7 < errors ? 1001 : 0)) * 7919 % (50 << (2 * i))}"))).ToDictionary();
}
