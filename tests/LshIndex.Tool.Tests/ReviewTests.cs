using System.Text.Json.Nodes;
using AngleSharp.Html.Parser;

namespace LshIndex.Tool.Tests;

public sealed class ReviewTests : Workbench
{
    private const string Bill =
        "Your bill for gas and electricity at Harbour Row comes to £120.50, and is due at the end of next month as usual.";
    private const string Markup = "</script><img src=x onerror=alert(1)>\"'&amp;";

    // Two rows share an id, so a decision cannot go by keys.
    private static readonly (string Id, object Text)[] Rows =
    [
        ("storm", Storm), ("bill", Bill), ("storm", StormAgain), (Markup, Bill.Replace("120.50", "120.90")), ("library", Library),
        ("longer", Storm + " Sorry."), ("library 2", Library + " Now."),
    ];

    [SkippableFact]
    public void A_person_filters_decides_saves_and_applies()
    {
        using Browser browser = Browser.Start();
        string input = Save("in.jsonl", Jsonl(Rows) + "broken\n");
        Run("dedup", input, "--skip-bad", "--report", At("page.html")).Succeeded();
        browser.Open(At("page.html"));
        Assert.Contains("Skipped 1 bad record.", browser.Texts("#warnings li"));
        browser.Expect("h3 bdi", "bill", "storm", "library");
        browser.Expect(".number", "120.50", "120.90");
        browser.Expect(".numbers", "Numbers differ: 120.50 against 120.90");
        browser.Click("[value=strongest]");
        browser.Expect("h3 bdi", "storm", "library", "bill");
        browser.Click("[value=weakest]");

        browser.Type("#least", "0.99");
        browser.Expect("h3", "storm 1 of 2 duplicates");
        browser.Type("#least", "");
        browser.Type("#most", "0.92");
        browser.Expect("#status", "1 of 3 groups");
        browser.Type("#most", "");
        browser.Click("#numbers");
        browser.Expect(".label bdi", "bill", Markup);
        browser.Click(".verdict button");
        browser.Click("#numbers");

        // The second choice in a group takes the place of the first.
        browser.Type("#search", "COAST road");
        browser.Expect("h3 bdi", "storm");
        browser.Click(".pair:nth-of-type(2) button:last-child");
        browser.Click(".pair:nth-of-type(1) button:last-child");
        browser.Expect(".label .aside", "Dropped", "Kept instead", "Dropped", "Duplicate");
        browser.Expect("#tally", "2 decisions, not saved. That keeps 4 items.");
        browser.Click("#save");
        string decisions = Save("decisions.json", browser.Downloaded("decisions.json"));
        Assert.Equal(0, (int)browser.Evaluate("performance.getEntriesByType('resource').length + document.images.length"));

        Outcome applied = Run("dedup", input, "--skip-bad", "--decisions", decisions, "--keep", At("kept.jsonl"), "--report",
            At("again.html")).Succeeded();
        Assert.Equal("library: library 2; longer: storm storm", applied.Groups);
        Assert.Equal(Jsonl(Rows[1], Rows[3], Rows[4], Rows[5]) + "broken\n", File.ReadAllText(At("kept.jsonl")));

        // A later report starts from the decisions so far.
        browser.Open(At("again.html"), width: 360);
        browser.Click("#decided");
        browser.Expect("[aria-pressed=true]", "Not a duplicate", "Keep this copy instead");
        Assert.InRange((int)browser.Evaluate("document.documentElement.scrollWidth"), 0, 360);

        string people =
            Save("people.csv", "name,<b>town</b>,phone\nAnn Patel,Leeds,555 0100\nAnn Patel,,555 0109\nBo Li,York,555 7777\n");
        Run("dedup", people, "--space", "records", "--threshold", "0.6", "--report", At("people.html")).Succeeded();
        browser.Open(At("people.html"), width: 360);
        browser.Expect(
            "tbody th, tbody td", "name", "Ann Patel", "Ann Patel", "<b>town</b>", "Leeds", "", "phone", "555 0100", "555 0109");
        browser.Expect(".number", "0100", "0109");
        Assert.InRange((int)browser.Evaluate("document.documentElement.scrollWidth"), 0, 360);
        Assert.Empty(browser.Log);
    }

    [Theory]
    [InlineData("text", "\"one two three four five\"", "\"one two three four five six\"", "\"one two three four five ten\"")]
    [InlineData("set", "[1,2,3,4]", "[1,2,3,4,5]", "[1,2,3,4,6]")]
    [InlineData("bag", "{\"a\":4}", "{\"a\":5}", "{\"a\":4.5}")]
    [InlineData("cosine", "[1,0.1]", "[1,0.2]", "[1,0.3]")]
    [InlineData("records", "{\"name\":\"Annabel Patel\"}", "{\"name\":\"Annabel Patell\"}", "{\"name\":\"Annabel Pateel\"}")]
    public void Scores_are_those_against_the_copy_that_was_chosen(string space, string first, string second, string third)
    {
        string[] options = ["--space", space, "--threshold", "0.5"];
        string input = Save("in.jsonl", $"{{\"value\":{first}}}\n{{\"value\":{second}}}\n{{\"value\":{third}}}\n");
        JsonNode group =
            Assert.Single(Run(["dedup", input, "--decisions", Decide(input, [], [3], options), .. options]).Succeeded().Json);

        // The same items, with the chosen one first.
        string reordered = Save(
            "other.jsonl", $"{{\"id\":3,\"value\":{third}}}\n{{\"id\":1,\"value\":{first}}}\n{{\"id\":2,\"value\":{second}}}\n");
        Assert.Equal(Run(["dedup", reordered, .. options]).Succeeded().Json[0].ToJsonString(), group.ToJsonString());
    }

    [Fact]
    public void Decisions_that_do_not_fit_are_refused_and_nothing_is_written()
    {
        string[] lines = [Storm, StormAgain, Library, Storm + " Sorry."];
        string input = Save("in.txt", string.Join('\n', lines));
        string decisions = Decide(input, [2], [], "--lines");
        Outcome Apply(string file, params string[] options) =>
            Run(["dedup", input, "--lines", "--decisions", file, "--keep", At("kept.txt"), .. options]);

        Apply(decisions, "--threshold", "0.99").Failed(1, "other groups", "0.8");
        Apply(Save("cut.json", File.ReadAllText(decisions)[..^5])).Failed(1, "cut.json", "damaged");
        Apply(Save("list.json", "[]")).Failed(1, "list.json", "--report");
        Apply(At("absent.json")).Failed(1, "absent.json");
        Apply(Save("edited.json", File.ReadAllText(decisions).Replace("\"key\":\"2\"", "\"key\":\"4\"")))
            .Failed(1, "Item 2", "'4'");
        Apply(Decide(input, [3], [], "--lines")).Failed(1, "Item 3 is not a duplicate");
        Apply(Decide(input, [], [2, 4], "--lines")).Failed(1, "contradict");
        Apply(Decide(input, [2], [2], "--lines")).Failed(1, "contradict");
        Run("dedup", input, "--lines", "--decisions", decisions, "--keep", decisions).Failed(2, "same file");

        decisions = Decide(input, [2], [], "--lines");
        Save("in.txt", string.Join('\n', lines).Replace("Sundays", "Mondays"));
        Apply(decisions).Failed(1, "other input");
        Assert.False(File.Exists(At("kept.txt")));
    }

    [Fact]
    public void A_report_and_decisions_saved_among_the_inputs_do_not_change_them()
    {
        Save("docs/a.txt", Storm);
        Save("docs/b.txt", StormAgain);
        string decisions = File.ReadAllText(Decide(At("docs"), [], [2])).Replace("\"key\":\"2\"", "\"key\":\"b.txt\"");
        File.Move(At("page.html"), At("docs/page.html"));
        Outcome outcome = Run("dedup", At("docs"), "--decisions", Save("docs/decisions.json", decisions)).Succeeded();
        Assert.Equal("b.txt: a.txt", outcome.Groups);
        Assert.Contains("2 lshindex files: decisions.json, page.html", outcome.Error);
    }

    [Fact]
    public void The_report_repeats_what_was_skipped_guessed_and_warned_of()
    {
        Array.ForEach(["a", "b", "c", "d", "e"], name => Save($"docs/{name}.txt", Encode(Storm, "windows-1252")));
        Save(OperatingSystem.IsWindows() ? "docs/b.png" : "docs/<b>.png", [0x89, 0, 0]);
        Run("dedup", At("docs"), "--report", At("page.html")).Succeeded();
        var warnings = new HtmlParser().ParseDocument(File.ReadAllText(At("page.html"))).GetElementById("warnings");
        Assert.All(["Windows-1252", "holds 5 of the 5 items", "Skipped 1 binary file.", "1 .png file: "], words =>
            Assert.Contains(words, warnings.TextContent));
        Assert.Empty(warnings.QuerySelectorAll("b"));
    }

    /// <summary>Saves decisions as the page would, on items whose keys are their numbers.</summary>
    private string Decide(string input, int[] notDuplicates, int[] keepInstead, params string[] options)
    {
        Run(["dedup", input, "--report", At("page.html"), .. options]).Succeeded();
        JsonNode file = JsonNode.Parse(new HtmlParser().ParseDocument(File.ReadAllText(At("page.html")))
            .GetElementById("decisions").GetAttribute("data-file"));
        (file["notDuplicates"], file["keepInstead"]) = (List(notDuplicates), List(keepInstead));
        return Save("decisions.json", file.ToJsonString());

        static JsonNode List(int[] items) => JsonNode.Parse(Quote(items.Select(item => new { item, key = $"{item}" })));
    }
}
