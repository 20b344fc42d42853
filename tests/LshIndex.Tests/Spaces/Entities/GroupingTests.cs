using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

public sealed class GroupingTests
{
    private static readonly Space<Record> Unlearned = Space.Entities(People.Fields);

    [Theory]
    [InlineData(1000, 3, ClusterKind.Greedy)]
    [InlineData(1000, 3, ClusterKind.Connected)]
    [InlineData(100, 1, ClusterKind.Greedy)]
    public void The_duplicates_of_people_are_found_and_scored_as_the_model_explains(int people, int mostCopies, ClusterKind kind)
    {
        KeyValuePair<string, Record>[] table = People.Table(people, mostCopies);
        Dictionary<string, Record> byKey = table.ToDictionary();

        RecordGroups found = RecordMatcher.Group(Unlearned, table, kind: kind);

        var quality = Quality.OfGroups(found.Groups, byKey.Keys, People.EntityOf);
        Assert.True(quality is { Precision: > 0.995, Recall: > 0.95 }, quality.ToString());
        Assert.All(found.Groups.Take(100), group => Assert.All(
            group.Duplicates, match => Assert.Equal(found.Space.Explain(byKey[group.Keep], byKey[match.Key]).Score, match.Score)));
        Assert.Equal(found.Space.Settings, Unlearned.Learn(byKey.Values).Settings);
    }

    [Fact]
    public void A_few_duplicates_among_many_people_are_found()
    {
        KeyValuePair<string, Record>[] table = [.. People.Table(2000, mostCopies: 0), .. People.Table(80, mostCopies: 1, first: 5000)];
        var quality = Quality.OfGroups(Group(table).Groups, table.Select(row => row.Key), People.EntityOf);
        Assert.True(quality is { Precision: 1, Recall: > 0.85 }, quality.ToString());
    }

    [Fact]
    public void Different_people_all_stay() => Assert.Empty(Group(People.Table(3000, mostCopies: 0)).Groups);

    [Fact]
    public void A_household_stays_apart_even_beside_a_row_without_a_given_name()
    {
        string[] given = ["Mara", "Tobias", "Ines"];
        List<KeyValuePair<string, Record>> table =
        [
            .. from home in Enumerable.Range(0, 200)
               from member in Enumerable.Range(0, 1 + (home % 3))
               select People.Row($"{home}-{member}", People.Person(home).With("born", "").With("given", given[member] + People.Word(home % 40))),
            People.Row("2-0.again", People.Person(2).With("born", "").With("given", "")),
        ];

        RecordGroups found = Group(table);

        Assert.Equal(["2-0.again"], found.Groups.SelectMany(group => group.Duplicates).Select(match => match.Key));
        Assert.Equal(["given"], found.Space.Model.Fields.Where(field => field.Separates).Select(field => field.Name));
    }

    [Fact]
    public void Monthly_bills_and_a_product_in_several_colours_are_distinct()
    {
        string[] colours = ["Black", "White", "Silver"];
        Assert.Empty(Group([.. Enumerable.Range(0, 600).Select(i => People.Row($"{i}", People.Person(i / 6).With("born", $"2026-0{1 + (i % 6)}-01")))]).Groups);
        Assert.Empty(RecordMatcher.Group(Space.Entities(["title", "price"]), Enumerable.Range(0, 600).Select(i => People.Row($"{i}", new Dictionary<string, string>
        {
            ["title"] = $"{People.Word(i / 30)} {People.Word(1000 + (i / 3))} wireless headphones with case, {colours[i % 3]} - MX{i / 3}{colours[i % 3][0]}",
            ["price"] = $"{10 + (i / 3)}.99",
        }))).Groups);
    }

    [Fact]
    public void Too_few_rows_merge_only_what_is_near_certain()
    {
        Dictionary<string, string> person = People.Person(1);
        RecordGroups found = Group(
        [
            People.Row("first", person),
            People.Row("misspelt", person.With("surname", person["surname"][..^1])),
            People.Row("twin", person.With("given", "Wilhelmina")),
            People.Row("only a town", new Dictionary<string, string> { ["town"] = person["town"] }),
            People.Row("the same town", new Dictionary<string, string> { ["town"] = person["town"] }),
            .. People.Table(10, mostCopies: 0, first: 2),
        ]);

        Assert.Equal("first misspelt", string.Join(' ', found.Groups.SelectMany(group => group.Duplicates.Select(match => match.Key).Prepend(group.Keep))));
        Assert.False(found.Space.Model.IsLearned);
        Assert.Equal(2, found.Empty);
    }

    [Fact]
    public void Crowds_of_copies_and_near_copies_form_one_group_each()
    {
        var random = new Random(1);
        string Street() => string.Join(' ', Enumerable.Range(0, 6).Select(People.Word).OrderBy(_ => random.Next()));
        RecordGroups found = Group(
        [
            .. People.Table(1000, mostCopies: 0, first: 10),
            .. Enumerable.Range(0, 10_000).Select(i => People.Row($"copy.{i}", People.Person(-2))),
            .. Enumerable.Range(0, 200).Select(i => People.Row($"near.{i}", People.Person(-1).With("street", Street()))),
        ]);

        Assert.Equal([9999, 199], found.Groups.Select(group => group.Duplicates.Count));
    }

    [Fact]
    public void Only_records_of_one_scope_are_grouped_and_the_preferred_one_is_kept()
    {
        Dictionary<string, string> person = People.Person(1);
        KeyValuePair<string, Record>[] table =
            [People.Row("x/1", person.With("born", "")), People.Row("y/1", person), People.Row("x/22", person), People.Row("x/333", person.With("country", ""))];
        Space<Record> scoped = Space.Entities(People.Fields, options: new() { ScopeSeparator = "/" });
        string Kept(Preference preference) => Assert.Single(RecordMatcher.Group(scoped, table, preference).Groups, group => group.Duplicates.Count == 2).Keep;

        Assert.Equal(
            ["x/1", "x/333", "x/22", "x/22"],
            new[] { Preference.First, Preference.Last, Preference.Longest, Preference.Lowest(key => key == "x/1" ? null : key.Length) }.Select(Kept));
        Assert.Contains("'1' has no scope", Assert.Throws<ArgumentException>(() => RecordMatcher.Group(scoped, [People.Row("1", person)])).Message);
    }

    [Fact]
    public void A_table_of_hundreds_of_columns_is_matched()
    {
        string[] fields = [.. Enumerable.Range(0, 300).Select(field => $"f{field}")];
        KeyValuePair<string, Record>[] table = [.. Enumerable.Range(0, 60).Select(i => People.Row(
            $"{i % 55}.{i}", fields.Index().ToDictionary(field => field.Item, field => field.Index == i ? "" : People.Word((i % 55 * 1000) + field.Index))))];
        Assert.Equal(new Quality(5, 5, 5), Quality.OfGroups(RecordMatcher.Group(Space.Entities(fields), table).Groups, table.Select(row => row.Key), People.EntityOf));
    }

    [Fact]
    public void Learning_reports_its_progress_and_stops_at_any_point()
    {
        Record[] sample = [.. People.Table(200, mostCopies: 1).Select(row => row.Value)];
        List<IndexProgress> reports = [];
        Unlearned.Learn(sample, new InlineProgress(reports.Add));

        Assert.Equal(reports.OrderBy(report => report.Done), reports);
        Assert.Equal(reports[^1].Total, reports[^1].Done);
        Assert.All(new[] { 0.1, 0.3, 0.5, 0.7, 0.9 }, share =>
        {
            using var stop = new CancellationTokenSource();
            var progress = new InlineProgress(report => _ = report.Done >= share * report.Total ? stop.CancelAsync() : null);
            Assert.ThrowsAny<OperationCanceledException>(() => Unlearned.Learn(sample, progress, stop.Token));
        });
    }

    [Fact]
    public void Bad_input_is_named()
    {
        Assert.Empty(Group([]).Groups);
        Assert.Contains("sample is empty", Assert.Throws<ArgumentException>(() => Unlearned.Learn([])).Message);
        Assert.Contains("sample is empty", Assert.Throws<ArgumentException>(() => Unlearned.Learn([new Dictionary<string, string> { ["town"] = "NULL" }])).Message);
        Assert.Contains("'k' has the unknown field 'twon'", Assert.Throws<ArgumentException>(() => Group([People.Row("k", People.Person(1).With("twon", ""))])).Message);
        Assert.Contains("not records", Assert.Throws<ArgumentException>(() => RecordMatcher.Group(Space.Records([new("a")]), [])).Message);
    }

    private static RecordGroups Group(IReadOnlyList<KeyValuePair<string, Record>> table) => RecordMatcher.Group(Unlearned, table);
}
