using System.Text.Json.Nodes;

namespace LshIndex.Tool.Tests;

/// <summary>The learned matcher on the command line.</summary>
public sealed class RecordMatchingTests : Workbench
{
    private static readonly string Distinct = Path.Combine(Repository.Root, "tests", "LshIndex.Tool.Tests", "Cases", "records", "distinct-people.csv");
    private static readonly string[][] Rows = [.. File.ReadLines(Distinct).Skip(1).Take(200).Select(line => line.Split(','))];

    // Twenty of the people again, with a letter of the name lost and no phone number.
    private static readonly string[][] Again = [.. Rows.Take(20).Select(row => (string[])[$"again-{row[0]}", row[1][..^1], row[2], "", row[4], row[5]])];

    [Fact]
    public void Dedup_learns_unless_it_is_given_a_threshold_weights_or_the_old_rules()
    {
        string path = Save("people.csv", Csv([.. Rows, .. Again]));

        Outcome learned = Run("dedup", path, "--space", "records", "--fields", "name,email,phone,city", "--keep", At("kept.csv"), "--report", At("page.html")).Succeeded();

        Assert.Equal(string.Join("; ", Rows.Take(20).Select(row => $"{row[0]}: again-{row[0]}")), learned.Groups);
        Assert.Matches(@"Learned from 220 records\. .*email \+\d", learned.Error);
        Assert.Equal(Csv(Rows), File.ReadAllText(At("kept.csv")));
        Assert.Contains("match score of 0.5", File.ReadAllText(At("page.html")));
        Assert.All(
            new string[][] { ["--threshold", "0.9"], ["--fields", "name:1,email"], ["--revision", "1"] },
            options => Assert.DoesNotContain("Learned", Run(["dedup", path, "--space", "records", .. options]).Succeeded().Error));
    }

    [Fact]
    public void A_field_that_the_first_JSON_record_lacks_still_counts_and_a_timestamp_does_not()
    {
        const string Records = """
            {"id":"a","city":"Leeds","country":"United Kingdom","created_at":"2026-01-01"}
            {"id":"b","city":"Leeds","country":"United Kingdom","name":"Mara Quill","email":"mara@quill.example","created_at":"2026-01-02"}
            {"id":"c","city":"Leeds","country":"United Kingdom","name":"Tobias Wren","email":"twren@post.example","created_at":"2026-01-03"}
            {"id":"d","city":"Leeds","country":"United Kingdom","name":"Tobias  WREN","email":"twren@post.example","created_at":"2026-02-04"}
            """;

        Assert.Equal("c: d", Pipe(Records, "dedup", "-", "--space", "records").Succeeded().Groups);
        Assert.Contains("'name', 'email', which took no part", Pipe(Records, "dedup", "-", "--space", "records", "--threshold", "1").Succeeded().Error);
    }

    [Fact]
    public void Within_and_prefer_hold_for_learned_groups()
    {
        string path = Save("shops.csv", "id,shop,seen,name,email\n1,x,3,Mara Quill,mara@quill.example\n2,y,9,Mara Quill,mara@quill.example\n3,x,5,Quill Mara,mara@quill.example\n");
        Assert.Equal("3: 1", Run("dedup", path, "--space", "records", "--within", "shop", "--prefer", "max:seen").Succeeded().Groups);
    }

    [Fact]
    public void An_index_learns_from_a_file_and_again_when_it_is_rebuilt()
    {
        (string sample, string again) = (Save("sample.csv", Csv(Rows[100..])), Save("again.csv", Csv(Again)));
        string index = Create("--space", "entities", "--learn", sample);
        Run("add", index, Save("people.csv", Csv(Rows))).Succeeded();

        Assert.Equal(Rows.Take(20).Select(row => row[0]), Run("add", index, again, "--unique").Succeeded().Json.Select(result => $"{result["duplicateOf"]}"));
        Assert.Equal("learned", $"{Run("stats", index).Succeeded().Json[0]["settings"]["model"]}");
        Assert.Contains("Learned from 200 records", Run("rebuild", index, At("rebuilt")).Succeeded().Error);
        Assert.Contains("Learned from 100 records", Run("rebuild", index, At("sampled"), "--learn", sample, "--fields", "name,email,phone,city,country").Succeeded().Error);
        Assert.Contains("records space", Run("rebuild", index, At("weighted"), "--space", "records").Succeeded().Error);
    }

    [Fact]
    public void Explain_gives_each_fields_evidence()
    {
        string path = Save("people.csv", Csv([.. Rows, .. Again]));

        Outcome outcome = Run("explain", "2", "again-2", "--learn", path).Succeeded();

        JsonNode facts = outcome.Json[0];
        Assert.Equal(Run("dedup", path, "--space", "records").Json[0]["duplicates"][0]["score"].GetValue<double>(), facts["score"].GetValue<double>());
        Assert.Equal(
            ["name 1", "email 1", "phone 0"], facts["evidence"].AsArray().Take(3).Select(part => $"{part["field"]} {Math.Sign(part["bits"].GetValue<double>())}"));
        Assert.Matches("They match.*For: ", outcome.Error);
        Assert.Matches("They do not match.*Against: ", Run("explain", "2", "3", "--learn", path).Succeeded().Error);
        Assert.Contains("email: equal", RunOnTerminal(120, false, "explain", "2", "again-2", "--learn", path).Succeeded().Output);
        Run("explain", "2", "nobody", "--learn", path).Failed(1, "no key 'nobody'");
    }

    [Fact]
    public void A_threshold_that_unrelated_rows_reach_gets_a_warning_and_another_does_not()
    {
        string index = Create("--space", "records", "--fields", "name,email,phone,city,country");
        string path = Save("people.csv", Csv([.. Rows, .. Again]));
        Run("add", index, path).Succeeded();

        Assert.Matches(@"warning: [\d.]+% of [\d,]+ random pairs", Run("clusters", index).Succeeded().Error);
        Assert.DoesNotContain("random pairs", Run("dedup", path, "--space", "records", "--threshold", "0.9").Succeeded().Error);
    }

    [Fact]
    public void The_list_of_missing_values_can_be_replaced()
    {
        string path = Save("a.csv", "id,name,email,phone\n1,Mara Quill,tbd,tbd\n2,Tobias Wren,tbd,tbd\n");
        Assert.Equal("1: 2", Run("dedup", path, "--space", "records", "--threshold", "0.6").Groups);
        Assert.Equal("", Run("dedup", path, "--space", "records", "--threshold", "0.6", "--missing", "tbd,?").Succeeded().Groups);
    }

    [Fact]
    public void Link_joins_by_name_and_mapping_in_each_format()
    {
        string a = Save("ours.csv", Csv(Rows));
        string b = Save("theirs.csv", Csv(Again.Select((row, i) => (string[])[$"{i + 3}", .. row[1..]])).Replace("id,name,email", "ref,Name,mail"));
        string[] args = ["link", a, b, "--map", "email=mail", "--id-b", "ref"];

        Outcome outcome = Run([.. args, "--report", At("links.html")]).Succeeded();

        Assert.Equal(Enumerable.Range(0, 20).Select(i => $"{Rows[i][0]} {i + 3}"), outcome.Json.Select(link => $"{link["a"]} {link["b"]}"));
        Assert.Matches("""^\{"a":"2","b":"3","score":0\.\d+\}$""", outcome.Lines[0]);
        Assert.Contains("20 links between 200 and 20 records", outcome.Error);
        Assert.Contains("email=mail 100%", outcome.Error);
        Assert.Contains("theirs.csv: 3", File.ReadAllText(At("links.html")));
        Assert.Matches(@"^a,b,score\n2,3,0\.", Run([.. args, "--format", "csv"]).Succeeded().Output);
        Assert.Contains("'email' has no partner", Run("link", a, b).Succeeded().Error);

        Outcome linked = Run([.. args, "--explain", "2", "3"]).Succeeded();
        Assert.Equal($"{outcome.Json[0]["score"]} true", $"{linked.Json[0]["score"]} {linked.Json[0]["match"]}");
        Assert.Equal("name", $"{linked.Json[0]["evidence"][0]["field"]}");
        Assert.Matches("not linked.* '2' is linked with '3'", Run([.. args, "--explain", "2", "4"]).Succeeded().Error);
        Run([.. args, "--explain", "2", "x"]).Failed(1, "'x' in theirs.csv");
    }

    [Fact]
    public void A_list_that_only_later_records_have_is_not_left_out_silently() => Assert.Contains(
        "Only later records have 'sizes'",
        Pipe("""{"name":"Kettle"}""" + "\n" + """{"name":"Kettle","sizes":[1]}""", "dedup", "-", "--space", "records").Succeeded().Error);

    [Fact]
    public void Bad_input_is_named()
    {
        (string people, string other, string empty) = (Save("a.csv", Csv(Rows[..3])), Save("b.csv", "id,title,price\n1,Kettle,20\n"), Save("c.csv", "id,name,email\n"));

        Run("link", people, other).Failed(1, "no column in common", "'name'", "'title'", "--map");
        Run("link", people, other, "--map", "nmae=title").Failed(1, "'nmae'");
        Run("link", people, other, "--map", "name").Failed(2, "--map", "'name'");
        Run("link", people, empty).Failed(1, "c.csv holds no records");
        Run("create", At("index"), "--space", "entities", "--learn", empty).Failed(1, "c.csv", "empty");
        Run("create", At("index"), "--space", "entities", "--learn", people, "--fields", "name,twon").Failed(1, "'twon'");
        Run("create", At("index"), "--space", "entities").Failed(2, "--learn");
        Run("create", At("index"), "--space", "edit", "--learn", people).Failed(2, "learns nothing");
        Assert.False(Directory.Exists(At("index")));
    }

    private static string Csv(IEnumerable<string[]> rows) => "id,name,email,phone,city,country\n" + string.Concat(rows.Select(row => string.Join(',', row) + "\n"));
}
