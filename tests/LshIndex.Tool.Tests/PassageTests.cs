using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace LshIndex.Tool.Tests;

public sealed class PassageTests : Workbench
{
    private static readonly string Quotation = Words("q", 25);
    private static readonly string Article = $"😀 {Words("a", 24)} “{Quotation}” {Words("z", 50)}";
    private static readonly string Essay = $"{Words("e", 25)}: {Quotation}.";

    private static readonly int InArticle = Article.IndexOf(Quotation, StringComparison.Ordinal), InEssay = Essay.IndexOf(Quotation, StringComparison.Ordinal);

    [Fact]
    public void A_query_lists_its_passages_in_every_format()
    {
        string index = Filled(Jsonl(("4", Article)), "--space", "passages"), essays = Save("essays.jsonl", Jsonl(("7", Essay), ("8", Storm)));
        int length = Quotation.Length;

        Assert.Equal(
            [
                $$"""{"query":"7","matches":[{"key":"4","score":0.5,"storedShare":0.25,"passages":[{"start":{{InEssay}},"length":{{length}},"storedStart":{{InArticle}},"storedLength":{{length}}}]}]}""",
                """{"query":"8","matches":[]}""",
            ],
            Run("query", index, essays).Succeeded().Lines);
        Assert.Equal(
            ["query,key,score,storedShare,start,length,storedStart,storedLength,capped", $"7,4,0.5,0.25,{InEssay},{length},{InArticle},{length},false", "8,,,,,,,,false"],
            Run("query", index, essays, "--format", "csv").Succeeded().Lines);
        Assert.Matches($@"7[ │]+0\.500 in all[^└]*└ 4[ │]+0\.500.*\n.*passage[ │]+{InEssay + 1}-{InEssay + length} = .*: q0 q1", RunOnTerminal(120, false, "query", index, essays).Output);
    }

    [Fact]
    public void A_pair_comes_once_with_the_larger_share()
    {
        string index = Filled(Jsonl(("essay", Essay), ("article", Article)), "--space", "passages", "--threshold", "0.4");

        var pair = Assert.Single(Run("pairs", index).Succeeded().Json);

        Assert.Equal("article essay 0.5 0.25 0.5", $"{pair["a"]} {pair["b"]} {pair["score"]} {pair["share"]} {pair["storedShare"]}");
        Assert.Equal((InArticle, InEssay), ((int)pair["passages"][0]["start"], (int)pair["passages"][0]["storedStart"]));
        Assert.StartsWith("article,essay,0.5,0.25,0.5,", Run("pairs", index, "--format", "csv").Lines[1]);
    }

    [Fact]
    public void Dedup_drops_only_what_is_itself_covered()
    {
        string input = Save("in.jsonl", Jsonl(("quotation", Quotation), ("article", Article), ("essay", Essay), ("cut", Article[..300])));

        Assert.Equal("article: cut", Run("dedup", input, "--space", "passages").Succeeded().Groups);
        Assert.Equal("article: quotation cut", Run("dedup", input, "--space", "passages", "--prefer", "longest").Succeeded().Groups);
        Assert.Equal("article: essay cut", Run("dedup", input, "--space", "passages", "--threshold", "0.5").Succeeded().Groups);
        Run("dedup", input, "--space", "passages", "--connected").Failed(2, "--connected", "covered");
    }

    [Fact]
    public void The_bound_on_a_crowd_shows_in_each_verbs_result()
    {
        string items = Jsonl([.. Enumerable.Range(0, 5).Select(number => ($"k{number}", (object)$"{Words($"w{number}x", 60)} {Words("s", 20)} {Quotation}"))]);
        string index = Filled(items, "--space", "passages", "--crowd-limit", "3");

        Outcome query = Run("query", index, "--text", Essay).Succeeded(), pairs = Run("pairs", index).Succeeded();

        Assert.Equal((3, true), (query.Json[0]["matches"].AsArray().Count, (bool)query.Json[0]["capped"]));
        Assert.Equal(["k4"], pairs.Json.Where(pair => pair["capped"] is not null).Select(pair => (string)pair["b"]).Distinct());
        Outcome[] outcomes = [query, pairs, Run("clusters", index), Pipe(Jsonl(("new", Essay)), "add", index, "-", "--unique"), Pipe(items, "dedup", "-", "--space", "passages", "--crowd-limit", "3")];
        Assert.All(outcomes, outcome => Assert.Contains("more than 3 items share", outcome.Succeeded().Error));
    }

    [Fact]
    public void Explain_gives_both_shares_and_the_passages()
    {
        Outcome outcome = Run("explain", Essay, Article, "--space", "passages").Succeeded();

        Assert.Equal($"0.5 0.25 true false {InEssay}", string.Join(' ', new[] { "score", "storedShare", "match", "duplicate" }.Select(name => outcome.Json[0][name]).Append(outcome.Json[0]["passages"][0]["start"])));
        Assert.Contains("50% of A and 25% of B", outcome.Error);
        Assert.Contains("no run of 20 words", Run("explain", Essay, Storm, "--space", "passages").Succeeded().Error);
    }

    [Fact]
    public void Explain_calls_a_duplicate_only_what_dedup_drops()
    {
        // Every tenth word is replaced, and the one after the next too: covered throughout, but 70% copied.
        string original = Words("word", 100);
        string edited = string.Join(' ', original.Split(' ').Select((word, i) => i % 10 is 4 or 6 ? $"new{i}" : word));
        Outcome outcome = Run("explain", edited, original, "--space", "passages").Succeeded();

        Assert.Equal("1 false", $"{outcome.Json[0]["score"]} {outcome.Json[0]["duplicate"]}");
        Assert.Contains("word for word, and it has 70%", outcome.Error);
        Assert.Empty(Pipe(Jsonl(("a", original), ("b", edited)), "dedup", "-", "--space", "passages").Succeeded().Groups);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(20_000)]
    public void A_page_marks_the_passages_in_both_texts_and_keeps_markup_as_text(int padding)
    {
        string second = Words("<script>s", 25), essay = $"{Essay} {Words("p", padding)} {second}";
        string index = Filled(Jsonl(("<i>4", Article), ("5", second)), "--space", "passages");

        Run("query", index, Save("essay.jsonl", Jsonl(("7", essay))), "--report", At("query.html")).Succeeded();
        Pipe(Jsonl(("7", essay)), "add", index, "-").Succeeded();
        Run("pairs", index, "--report", At("pairs.html")).Succeeded();

        Assert.Contains($"{(padding == 0 ? "66.7" : "0.25")}% found in 2 sources", File.ReadAllText(At("query.html")));
        Assert.All(new[] { "query.html", "pairs.html" }.Select(name => File.ReadAllText(At(name))), page =>
        {
            string[] marks = [.. Regex.Matches(page, "<mark>(.*?)</mark>").Select(mark => WebUtility.HtmlDecode(mark.Groups[1].Value))];
            Assert.Equal(new[] { Quotation, second }.Order(), marks.Distinct().Order());
            Assert.InRange(marks.Count(mark => mark == Quotation), 2, 5);
            Assert.DoesNotMatch("<script|<i>", page);
            Assert.Equal(padding > 0, page.Contains("characters left out", StringComparison.Ordinal));
        });
    }

    [Fact]
    public void The_page_of_duplicates_shows_the_part_of_a_long_kept_text_that_was_copied()
    {
        string input = Save("in.jsonl", Jsonl(("book", $"{Words("b", 5000)} {Article}"), ("quotation", $"{Quotation} more")));

        Run("dedup", input, "--space", "passages", "--report", At("page.html")).Succeeded();

        JsonNode duplicate = JsonNode.Parse(Regex.Match(File.ReadAllText(At("page.html")), "id=\"data\"[^>]*>(.*?)</script>").Groups[1].Value)[0]["duplicates"][0];
        Assert.Equal((Quotation, Quotation), (Marked(duplicate["kept"], duplicate["keptPassages"]), Marked(duplicate, duplicate["passages"])));
        Assert.Empty(duplicate["removed"].AsArray());

        static string Marked(JsonNode excerpt, JsonNode edges) => ((string)excerpt["text"])[(int)edges[0]..(int)edges[1]];
    }

    [Fact]
    public void A_query_of_another_space_gets_a_page_too()
    {
        Run("query", Filled(Jsonl(("7", Storm))), Save("new.jsonl", Jsonl(("7", StormAgain))), "--report", At("page.html")).Succeeded();

        Assert.All(["until Friday, after", "until Friday after"], text => Assert.Contains(text, File.ReadAllText(At("page.html"))));
    }

    [Fact]
    public void Tune_lists_shared_lines_and_claims_no_measured_recall()
    {
        string items = Jsonl([.. Enumerable.Range(0, 5).Select(number => ($"k{number}", (object)$"{Words($"w{number}x", 30)}\n{Quotation}"))]);

        var facts = Pipe(items, "tune", "-", "--space", "passages").Succeeded().Json[0].AsObject();

        Assert.Equal((Quotation, false), ((string)facts["sharedLines"][0]["line"], facts.ContainsKey("measuredRecall")));
    }

    [Fact]
    public void An_oversized_text_is_a_bad_record() =>
        Pipe(Jsonl(("big", new string('a', (1 << 22) + 1))), "add", Create("--space", "passages"), "-").Failed(1, "4194304");

    private static string Words(string prefix, int count) => string.Join(' ', Enumerable.Range(0, count).Select(number => $"{prefix}{number}"));
}
