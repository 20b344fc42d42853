using System.Text.Json.Nodes;

namespace LshIndex.Tool.Tests;

public sealed class ExplainTests : Workbench
{
    [Theory]
    [InlineData("abcab", "abcd", "--shingle chars:2", 0.5, false)]
    [InlineData("1 3 4 5", "[1,4,5]", "--space set --threshold 0.7", 0.75, true)]
    [InlineData("a a b", "{\"a\":1,\"b\":3}", "--space bag", 0.4, false)]
    [InlineData("[1,0,2,-2,0]", "0,0,3,0,0", "--space cosine", 2 / 3.0, false)]
    [InlineData("-3,0", "0,4", "--space euclidean --threshold 5", 5, true)]
    [InlineData("-3,0", "0,4", "--space manhattan --threshold 5", 7, false)]
    [InlineData("00ff", "03fe", "--space hamming --threshold 3", 3, true)]
    [InlineData("abcde", "bcduve", "--space edit --indel", 3, false)]
    public void Scores_are_those_worked_by_hand(string a, string b, string options, double score, bool isMatch)
    {
        string[] args = ["explain", a, b, .. options.Split(' ')];
        Outcome outcome = Run(args).Succeeded();
        Assert.Equal(score, (double)outcome.Json[0]["score"], 6);
        Assert.Equal(isMatch, (bool)outcome.Json[0]["match"]);
        Assert.StartsWith(isMatch ? "They match" : "They do not match", outcome.Error);
        Assert.Contains("Shared bands", RunOnTerminal(80, true, args).Succeeded().Output);
    }

    [Fact]
    public void A_missed_match_is_told_from_a_mismatch()
    {
        Outcome outcome = Run("explain", "1 2 3 4", "1 2", "--space", "set", "--threshold", "0.5", "--bands", "2", "--rows", "30").Succeeded();
        JsonNode result = outcome.Json[0];
        Assert.Equal((true, false, 0), ((bool)result["match"], (bool)result["found"], (int)result["sharedBands"]));
        Assert.Equal(2 * Math.Pow(0.5, 30), (double)result["chanceOfFinding"], 12);
        Assert.Contains("share no band", outcome.Error);
    }

    [Fact]
    public void Records_get_a_score_for_each_field()
    {
        string[] args = ["explain", """{"name":"Inn","town":"Ely","zip":"1"}""", """{"name":"inn","town":"Rye"}""", "--space", "records", "--fields", "name:3,town:1:exact,zip"];
        JsonNode result = Run(args).Succeeded().Json[0];
        Assert.Equal((0.75, """{"name":1,"town":0,"zip":null}"""), ((double)result["score"], result["fieldScores"].ToJsonString()));
        Assert.Contains("zip (missing", RunOnTerminal(80, false, args).Output);
    }

    [Fact]
    public void Files_are_read_unless_told_otherwise()
    {
        (string a, string b) = (Save("a.txt", Storm), Save("b.html", Encode($"<p>{StormAgain}</p>", "utf-16le marked")));
        Assert.Equal(1, Score(a, b));
        Assert.Equal(1, Score(StormAgain, a, "--as", "item,file"));
        Assert.NotEqual(1, Score(a, b, "--as", "item"));
        Assert.Contains("--as item,file", Run("explain", StormAgain, a).Succeeded().Error);
    }

    [Fact]
    public void Keys_are_explained_under_the_indexs_settings()
    {
        string index = Filled(Jsonl(("x", "a b c d"), ("y", "a b c e")), "--shingle", "words:1", "--threshold", "0.6");
        JsonNode result = Run("explain", "x", "y", "--index", index).Succeeded().Json[0];
        Assert.Equal((0.6, true), ((double)result["score"], (bool)result["match"]));
        Assert.Equal(0.5, Score("x", "y", "--index", index, "--shingle", "words:2"));
        Assert.Equal(0.5, Score("a b", "y", "--index", index, "--as", "item,key"));
        Assert.Equal(1, Score("x", "y", "--index", index, "--space", "edit"));
        Run("explain", "x", "z", "--index", index).Failed(1, "B: ", "no key 'z'");
        Run("explain", "x", "y", "--index", index, "--space", "cosine").Failed(2, "text space");
    }

    [Fact]
    public void An_empty_item_and_control_codes_do_no_harm()
    {
        Assert.Contains("empty", Run("explain", "?!", "?!").Succeeded().Error);
        Assert.DoesNotContain('\u001b', RunOnTerminal(80, false, "explain", "\u001b[2J[red]", "b").Succeeded().Output);
    }

    [Fact]
    public void Bad_items_are_named()
    {
        Run("explain", "1,2", "1,2,3", "--space", "cosine").Failed(1, "B: ", "3");
        Run("explain", "xyz", "00", "--space", "hamming", "--threshold", "1").Failed(1, "A: ", "hex");
        Run("explain", "a", "b", "--as", "key").Failed(2, "--index");
        Run("explain", "a", "b", "--as", "url").Failed(2, "--as");
        Run("explain", "a", At("none.txt"), "--as", "item,file").Failed(1, "none.txt");
        Run("explain", "a", Save("two.jsonl", Jsonl(("a", "a"), ("b", "b"))), "--as", "item,file").Failed(1, "several items");
        Run("explain", "a", "b", "--index", Filled(Jsonl(("a", "a"), ("b", "b")), "--no-content")).Failed(1, "does not store");
    }

    private double Score(params string[] args) => (double)Run(["explain", .. args]).Succeeded().Json[0]["score"];
}
