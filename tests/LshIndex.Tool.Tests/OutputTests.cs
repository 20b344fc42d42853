using LshIndex.Tool.Output;

namespace LshIndex.Tool.Tests;

public sealed class OutputTests : Workbench
{
    private const string Hostile = "[red]x[/] [oops \u001b[2J\u001b]0;title\u0007 \u009b1m \u202e end";

    [Theory]
    [InlineData(40)]
    [InlineData(100)]
    public void A_terminal_gets_a_table_that_fits_with_a_snippet_of_each_item(int width)
    {
        string[] lines = RunOnTerminal(width, false, "dedup", Save("a.jsonl", Jsonl(("first", Storm), ("second", StormAgain.Replace(" road", "\nROAD"))))).Succeeded().Lines;
        Assert.Contains(lines, line => line.Contains("first") && line.Contains("keep") && line.Contains("The coast road"));
        Assert.Contains(lines, line => line.Contains("second") && line.Contains("The coast ROAD"));
        Assert.Equal(6, lines.Length);
        Assert.All(lines, line => Assert.Equal(width, line.TrimEnd('\r').Length));
    }

    [Fact]
    public void A_table_does_not_round_a_near_copy_to_1() =>
        Assert.Contains(">0.999", Pipe("[1,2,3000]\n[1,2.1,3000]", "dedup", "-", "--space", "cosine", "--format", "table").Succeeded().Output);

    [Fact]
    public void Colour_is_only_for_a_terminal_that_allows_it()
    {
        string path = Save("a.jsonl", Jsonl(("a", Storm), ("b", Storm)));
        Assert.Contains('\u001b', RunOnTerminal(80, true, "dedup", path).Output);
        Assert.DoesNotContain('\u001b', RunOnTerminal(80, false, "dedup", path).Output);
        Assert.DoesNotContain('\u001b', Run("dedup", path, "--format", "table").Succeeded().Output);
    }

    [Theory]
    [InlineData("table")]
    [InlineData("jsonl")]
    [InlineData("csv")]
    public void Users_text_cannot_drive_a_terminal(string format)
    {
        string path = Save("a.jsonl", Jsonl((Hostile, Hostile), ("b", Hostile)));
        string index = Filled(File.ReadAllText(path));
        string[][] commands = [["dedup", path], ["pairs", index], ["export", index], ["query", index, path], ["add", Create(), path, "--unique"], ["query", index, "--key", Hostile + "?"]];
        Assert.All(commands, command =>
        {
            Outcome outcome = RunOnTerminal(200, false, [.. command, "--format", format]);
            Assert.Contains("[red]x[/] [oops", outcome.Output + outcome.Error);
            Assert.DoesNotContain((outcome.Output + outcome.Error).Replace(Environment.NewLine, "\n"), c => char.IsControl(c) && c != '\n');
        });
    }

    [Fact]
    public void Csv_results_hold_no_formulas()
    {
        string[] keys = ["=1+1", "+x", "-x", "@x", " =x", "-12", "a,\"b\"", "a;=b"];
        Assert.Equal(
            ["keep,key,score", "k,'=1+1,1", "k,'+x,1", "k,'-x,1", "k,'@x,1", "k,' =x,1", "k,-12,1", "k,\"a,\"\"b\"\"\",1", "k,\"a;=b\",1"],
            Pipe(Jsonl([("k", Storm), .. keys.Select(key => (key, (object)Storm))]), "dedup", "-", "--format", "csv").Succeeded().Lines);
    }

    [Fact]
    public void The_progress_bar_gives_the_rate_and_the_time_left()
    {
        Assert.Equal("Adding ██████░░░░░░░░░░░░░░░░░░  25%  60,000  2,000/s  1:30 left", ProgressBar.Render("Adding", new Advance(60_000, 0.25), TimeSpan.FromSeconds(30), 80));
        Assert.Equal("Adding  60,000  2,000/s", ProgressBar.Render("Adding", new Advance(60_000, null), TimeSpan.FromSeconds(30), 80));
        Assert.Equal(45, ProgressBar.Render("Adding", new Advance(60_000, 0.25), TimeSpan.FromSeconds(30), 45).Length);
    }

    [Fact]
    public void Each_reporting_verb_writes_a_page_with_the_duplicates_text()
    {
        string path = Save("a.jsonl", Jsonl(("first-key", Storm), ("second-key", Storm + " Zebra"), ("other-key", Wheat)));
        string index = Filled(File.ReadAllText(path));
        Assert.All(new[] { ("dedup", path), ("pairs", index), ("clusters", index) }, command =>
        {
            Assert.Single(Run(command.Item1, command.Item2, "--report", At("report.html")).Succeeded().Lines);
            string page = File.ReadAllText(At("report.html"));
            Assert.All(new[] { "first-key", "second-key", "Zebra" }, word => Assert.Contains(word, page));
            Assert.DoesNotContain("other-key", page);
        });
    }
}
