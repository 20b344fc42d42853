using System.Text.Json.Nodes;

namespace LshIndex.Tool.Tests;

/// <summary>Scopes, ages, edits, numbers and boilerplate on the command line.</summary>
public sealed class IngestTests : Workbench
{
    private const string Form = "What went wrong, in your own words?\nPlease tick every box that applies to your café";

    private static readonly string Customers =
        Jsonl(("acme/1", Storm), ("zenith/1", Storm), ("acme/2", StormAgain), ("acme/3", Wheat));

    [Fact]
    public void Items_match_only_within_their_scope()
    {
        string index = Filled(Customers, "--scope-separator", "/");

        Assert.Equal("acme/1: acme/2", Run("clusters", index).Succeeded().Groups);
        Assert.Single(Run("pairs", index).Succeeded().Lines);
        Assert.Equal(["zenith/1"], Matches(Run("query", index, "--scope", "zenith", "--text", Storm)));
        Assert.Equal(["zenith/1"], Matches(Run("query", index, "--scope", "zenith", "--key", "acme/1")));
        Assert.Equal(["acme/1 acme/2 acme/3"], Matches(Run("query", index, "--key", "acme/1", "--nearest", "9")));
        Assert.Equal(["zenith/1"], Matches(Pipe(Jsonl(("7", Storm)), "query", index, "-", "--scope", "zenith")));
        string[] inOwnScopes = ["acme/1 acme/2", "zenith/1", "acme/1 acme/2", "acme/3"];
        Assert.Equal(inOwnScopes, Matches(Run("query", index, Save("all.jsonl", Customers))));
        Assert.Equal(inOwnScopes, Matches(Pipe(Customers, "query", index, "-")));
        Assert.Contains("different scopes", Run("explain", "acme/1", "zenith/1", "--index", index).Succeeded().Error);

        Assert.Contains("Deleted 3 items", Run("delete", index, "--scope", "acme").Succeeded().Error);
        Assert.Equal([$"zenith/1={Storm}"], Export(index));
    }

    [Fact]
    public void A_missing_or_bad_scope_is_named()
    {
        (string scoped, string plain) = (Create("--scope-separator", "/"), Create());

        Pipe(Jsonl(("a/1", Storm), ("2", Wheat)), "add", scoped, "-").Failed(1, "line 2", "'2' has no scope", "--key-prefix");
        Pipe(Jsonl(("2", Wheat)), "query", scoped, "-").Failed(1, "'2' has no scope", "--scope");
        Run("query", scoped, "--text", Storm).Failed(2, "--scope");
        Run("query", scoped, "--text", Storm, "--scope", "a/1").Failed(2, "'a/1'");
        Run("query", plain, "--text", Storm, "--scope", "a").Failed(2, "scope-separator");
        Run("delete", plain, "--scope", "a").Failed(2, "scope-separator");
        Run("delete", scoped, "a/1", "--scope", "a").Failed(2, "--scope");
        Assert.Single(Export(scoped));
    }

    [Theory]
    [InlineData("--scope-separator", "x")]
    [InlineData("--scope-separator", "")]
    [InlineData("--max-age", "7")]
    [InlineData("--max-age", "2w")]
    public void A_bad_setting_is_named_and_makes_no_index(string option, string value)
    {
        Run("create", At("index"), option, value).Failed(2, option[2..], $"'{value}'");

        Assert.False(Directory.Exists(At("index")));
    }

    [Fact]
    public void Items_written_too_long_ago_neither_count_nor_block()
    {
        string index = Create("--max-age", "7d");
        foreach ((string key, string text, int days) in new[] { ("old", Storm, 8), ("recent", Wheat, 6) })
        {
            using var writer = SimilarityIndex.Open<string>(index, new() { TimeProvider = new DaysAgo(days) });
            writer.Upsert(key, text);
        }

        Outcome added = Pipe(Jsonl(("a", Storm), ("b", Wheat)), "add", index, "-", "--unique").Succeeded();

        Assert.Equal(["true", "false"], added.Json.Select(result => $"{result["added"]}"));
        Run("rebuild", index, At("shorter"), "--max-age", "5d").Succeeded();
        Assert.Equal([$"a={Storm}"], Export(At("shorter")));
    }

    [Fact]
    public void A_rebuild_keeps_the_settings_until_each_is_turned_off()
    {
        string index =
            Create("--scope-separator", "::", "--max-age", "48h", "--same-numbers", "--boilerplate", Save("form.txt", Form));
        File.Delete(At("form.txt"));

        Run("rebuild", index, At("edit"), "--space", "edit").Succeeded();
        Run("rebuild", index, At("kept"), "--threshold", "0.9").Succeeded();
        Run("rebuild", index, At("off"), "--scope-separator", "none", "--max-age", "none", "--same-numbers", "false",
            "--boilerplate", "none").Succeeded();

        Assert.Equal(["::", "2d", "", ""], Settings("edit"));
        Assert.Equal(["::", "2d", "true", string.Join('\n', Form.Split('\n').Reverse())], Settings("kept"));
        Assert.Equal(["", "", "", ""], Settings("off"));

        IEnumerable<string> Settings(string name) => Run("stats", At(name)).Succeeded().Json[0]["settings"] is var settings
            ? new[] { "scope-separator", "max-age", "same-numbers", "boilerplate" }.Select(setting => $"{settings[setting]}")
            : null;
    }

    [Fact]
    public void Update_replaces_an_edited_item_unless_it_copies_another()
    {
        string index = Filled(Jsonl(("a", Storm), ("b", Wheat)));

        Outcome outcome = Pipe(
            Jsonl(("a", StormAgain), ("b", Storm), ("c", Library)), "add", index, "-", "--unique", "--update").Succeeded();

        Assert.Equal(
            ["""{"key":"a","added":true}""", """{"key":"b","added":false,"duplicateOf":"a","score":1}""", """{"key":"c","added":true}"""], outcome.Lines);
        Assert.Contains("Stored 2 of 3 items, of which 1 replaced an item with the same key; left out 1 duplicate.", outcome.Error);
        Assert.Equal([$"b={Wheat}", $"a={StormAgain}", $"c={Library}"], Export(index));
        Pipe("", "add", index, "-", "--update").Failed(2, "--unique");
    }

    [Theory]
    [InlineData]
    [InlineData("--connected")]
    [InlineData("--prefer", "last")]
    [InlineData("--no-content")]
    [InlineData("--no-content", "--connected")]
    [InlineData("--space", "edit")]
    public void The_summary_counts_the_duplicates_whose_numbers_differ(params string[] options)
    {
        string bills = Jsonl(("a", $"{Storm} 41"), ("b", $"{Storm} 42"), ("c", $"{Wheat} 7"), ("d", $"{Wheat} 7!"));

        Assert.Matches("1 duplicate differs from its kept item in a number.*--same-numbers",
            Pipe(bills, ["dedup", "-", .. options]).Succeeded().Error);
        Outcome strict = Pipe(bills, ["dedup", "-", "--same-numbers", .. options]).Succeeded();
        Assert.Single(strict.Lines);
        Assert.DoesNotContain("--same-numbers", strict.Error);
    }

    [Theory]
    [InlineData("text")]
    [InlineData("edit")]
    public void Explain_names_the_first_number_that_differs(string space) =>
        Assert.Contains("A has -22 where B has 22",
            Run("explain", "3x = -22", "3x = 22", "--same-numbers", "--space", space).Succeeded().Error);

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-8 marked", "\r\n")]
    [InlineData("utf-16le marked", "\r\n")]
    [InlineData("windows-1252", "\r")]
    public void A_form_is_left_out_however_it_was_saved(string encoding, string lineEnd)
    {
        string tickets = Jsonl(("1", $"{Form}\nSlow"), ("2", $"{Form}\nUgly"), ("3", "Slow"));
        string form = Save("form.txt", Encode(Form.ReplaceLineEndings(lineEnd), encoding));

        Assert.Equal("1: 2", Pipe(tickets, "dedup", "-").Succeeded().Groups);
        Assert.Equal("1: 3", Pipe(tickets, "dedup", "-", "--boilerplate", form).Succeeded().Groups);
    }

    [Fact]
    public void A_missing_form_or_one_for_another_space_is_named()
    {
        Run("create", At("index"), "--boilerplate", At("absent.txt")).Failed(1, "--boilerplate", "absent.txt");
        Run("create", At("index"), "--space", "set", "--boilerplate", Save("form.txt", Form)).Failed(2, "--boilerplate");
    }

    [Fact]
    public void Tune_lists_the_shared_lines_until_they_are_boilerplate()
    {
        string tickets =
            Save("tickets.jsonl", Jsonl(("1", $"{Form}\n{Storm}"), ("2", $"{Form}\n{Wheat}"), ("3", $"{Library}\n{Form}")));

        JsonArray shared = Run("tune", tickets).Succeeded().Json[0]["sharedLines"].AsArray();

        Assert.Equal(Form.Split('\n').Select(line => $"3 {line}"), shared.Select(line => $"{line["items"]} {line["line"]}"));
        Assert.Contains("What went wrong", RunOnTerminal(120, false, "tune", tickets).Succeeded().Output);
        JsonNode without = Run("tune", tickets, "--boilerplate", Save("form.txt", Form)).Succeeded().Json[0];
        Assert.Empty(without["sharedLines"].AsArray());
        Assert.StartsWith("Keep", $"{without["advice"]}");
    }

    private static IEnumerable<string> Matches(Outcome outcome) =>
        outcome.Succeeded().Json.Select(answer => string.Join(' ', answer["matches"].AsArray().Select(match => match["key"])));

    private sealed class DaysAgo(int days) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddDays(-days);
    }
}
