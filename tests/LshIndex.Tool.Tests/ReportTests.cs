using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using AngleSharp.Dom;
using AngleSharp.Html.Dom;
using AngleSharp.Html.Parser;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Tests;

public sealed class ReportTests
{
    private const string Markup = "</script><script>alert(1)</script><!-- <img src=x onerror=alert(1)> \"&amp;' ]]>";

    [Theory]
    [InlineData("text", "The road is closed until Friday.", "The road is closed until Monday noon.", "Friday", "Monday noon")]
    [InlineData("text", "one  two\nthree", "one two three", "", "")]
    [InlineData("text", "", "one", "", "one")]
    [InlineData("text", "白い犬が芝生を走っています", "白い猫が芝生を走っています", "犬", "猫")]
    [InlineData("text", "ฉันชอบกินข้าว", "ฉันชอบกนข้าว", "กิ", "ก")]
    [InlineData("text", "الطريق مغلق حتى الجمعة", "الطريق مغلق حتى السبت", "الجمعة", "السبت")]
    [InlineData("text", "well 👍🏽 done", "well 👍🏿 done", "👍🏽", "👍🏿")]
    [InlineData("edit", "receive", "recaive", "e", "a")]
    [InlineData("set", "tea, milk, jam", "jam, oats, tea", "milk", "oats")]
    [InlineData("bag", "tea: 2, jam: 1", "jam: 1, tea: 3", "tea: 2", "tea: 3")]
    public void Only_what_differs_is_marked(string space, string kept, string duplicate, string removed, string added)
    {
        JsonNode group = Groups(Page(Space.FromSettings([new("space", space)]), kept, duplicate))[0];
        JsonNode second = group["duplicates"][0];
        Assert.Equal((removed, added), (Marked(group, second["removed"]), Marked(second, second["added"])));
    }

    [Fact]
    public void Codes_are_compared_digit_by_digit()
    {
        JsonNode second = Groups(Page(Space.Hamming(32, 8), "0f0f0f0f", "0f0e1f0d"))[0]["duplicates"][0];
        Assert.Equal("e1|d", Marked(second, second["added"]));
    }

    [Fact]
    public void A_difference_deep_in_a_long_text_is_shown_and_the_cut_is_no_difference()
    {
        string[] words = [.. Enumerable.Range(0, 20_000).Select(i => $"w{i}")];
        IHtmlDocument page = Page(Space.Text(), string.Join(' ', words), string.Join(' ', words.Select(word => word == "w9000" ? "a good deal more than before" : word)));
        JsonNode second = Groups(page)[0]["duplicates"][0];
        Assert.Equal(("w9000", "a good deal more than before"), (Marked(second["kept"], second["removed"]), Marked(second, second["added"])));
        Assert.Equal(string.Join(' ', words).Length, (int)second["kept"]["before"] + ((string)second["kept"]["text"]).Length + (int)second["kept"]["after"]);
        Assert.Contains("Long items are shown and searched in part", page.QuerySelector("p.notice:not(noscript *)").TextContent);
    }

    [Fact]
    public void Users_text_stays_text()
    {
        Space space = Space.Records([new RecordField("<b>name</b>")]);
        IHtmlDocument page = Parse(Html(new ReportData(Markup, space, 2, [new("a", [new("b", 1)])], key => new(Markup + key, $"{Markup}\0\u001b\u202e\ud800 😀{key}"))));
        Assert.Equal(2, page.Scripts.Length);
        Assert.Empty(page.QuerySelectorAll("img, b"));
        Assert.Equal($"Duplicates in {Markup}", page.QuerySelector("h1").TextContent);
        Assert.Equal((Markup + "a", $"{Markup}‹U+0000›‹U+001B›‹U+202E›‹U+D800› 😀a"), ((string)Groups(page)[0]["key"], (string)Groups(page)[0]["text"]));
    }

    [Fact]
    public void The_policy_allows_the_pages_own_script_and_style_and_nothing_else()
    {
        IHtmlDocument page = Page(Space.Text(), "a", "b");
        Assert.Equal(
            $"default-src 'none'; style-src '{Hash("style")}'; script-src '{Hash("script:not([type])")}'; base-uri 'none'; form-action 'none'",
            page.QuerySelector("meta[http-equiv=Content-Security-Policy]").GetAttribute("content"));
        Assert.Empty(page.QuerySelectorAll("[src], [href], [style]"));

        string Hash(string selector) => "sha256-" + Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(page.QuerySelector(selector).TextContent)));
    }

    [Fact]
    public void A_huge_result_is_cut_says_so_and_describes_only_what_it_shows()
    {
        Cluster[] groups =
        [
            .. Enumerable.Range(0, 100_000).Select(i => new Cluster($"k{i}", [new($"d{i}", 1)])),
            new("big", [.. Enumerable.Range(0, 200_000).Select(i => new Match($"b{i}", i == 150_000 ? 0.81 : 0.95))]),
        ];
        List<string> described = [];
        string text = new('x', 1000);
        string html = Html(new ReportData("t", Space.Text(), 500_000, groups, Describe));
        IHtmlDocument page = Parse(html);
        JsonArray shown = Groups(page);
        Assert.InRange(html.Length, 0, 13_000_000);
        Assert.Equal(("big", 200_000, "b150000"), ((string)shown[0]["key"], (int)shown[0]["count"], (string)shown[0]["duplicates"][0]["key"]));
        Assert.Equal(shown.Sum(group => 1 + group["duplicates"].AsArray().Count), described.Count);
        Assert.Contains($"{described.Count - shown.Count:N0} of the 300,000 duplicates. It leaves out the {100_001 - shown.Count:N0} most alike of the 100,001 groups.", html);
        Assert.Equal(["500,000", "100,001", "300,000 60%", "200,000 40%"], Texts(page, "dd"));
        Assert.Equal(["0.81 to 0.82: 1", "0.95 to 0.96: 199,999", "0.99 to 1: 100,000"], Texts(page, "rect title"));

        ReportItem Describe(string key)
        {
            described.Add(key);
            return new ReportItem(key, text);
        }
    }

    [Fact]
    public void Pairs_are_listed_once_and_keys_alone_are_explained()
    {
        IHtmlDocument page = Parse(Html(
            new ReportData("t", Space.Edit(), 10, [], key => new(key, null)) { Pairs = [new("x", "y", 0), new("a", "b", 1), new("a", "c", 2), new("b", "c", 2)] }));
        Assert.Equal(["10", "4", "5 50%", "5 50%"], Texts(page, "dd"));
        Assert.Equal(["a: c b", "b: c", "x: y"], Groups(page).Select(group => $"{group["key"]}: {string.Join(' ', group["duplicates"].AsArray().Select(match => match["key"]))}"));
        Assert.Equal(["0: 1", "1: 1", "2: 2"], Texts(page, "rect title"));
        Assert.Contains("only their keys", page.Body.TextContent);
    }

    [Theory]
    [InlineData("space=text threshold=1", true)]
    [InlineData("space=text threshold=0.0001", false)]
    [InlineData("space=cosine dimensions=8", true)]
    [InlineData("space=cosine dimensions=8 threshold=-1", false)]
    [InlineData("space=euclidean dimensions=8 threshold=0", true)]
    [InlineData("space=manhattan dimensions=8 threshold=0.00002", true)]
    [InlineData("space=hamming dimensions=64 threshold=0", true)]
    [InlineData("space=hamming dimensions=64 threshold=6 bands=8 rows=8", true)]
    [InlineData("space=edit", true)]
    [InlineData("space=records fields=name", false)]
    public void Charts_stay_inside_their_frames(string settings, bool hasCurve)
    {
        Space space = Space.FromSettings(settings.Split(' ').Select(setting => KeyValuePair.Create(setting.Split('=')[0], setting.Split('=')[1])));
        IHtmlDocument page = Parse(Html(new ReportData("t", space, 2, [new("a", [new("b", space.Threshold)])], key => new(key, key))));
        Assert.Equal(hasCurve ? 2 : 1, Texts(page, "text.threshold").Length);
        Assert.Single(page.QuerySelectorAll("rect"));
        Assert.All(page.QuerySelectorAll("svg [x], svg [cx]"), shape => Assert.InRange(double.Parse(shape.GetAttribute("x") ?? shape.GetAttribute("cx")), 0, 420));
        Assert.DoesNotContain("NaN", page.QuerySelector(".charts").InnerHtml);
    }

    [Fact]
    public void A_result_without_duplicates_says_so()
    {
        IHtmlDocument page = Parse(Html(new ReportData("t", Space.Text(), 0, [], _ => throw new InvalidOperationException())));
        Assert.Contains("No two items match", page.Body.TextContent);
        Assert.Equal(["0", "0", "0", "0"], Texts(page, "dd"));
    }

    [Theory]
    [InlineData(0.93456, "0.935")]
    [InlineData(0.99996, "0.99996")]
    [InlineData(0.79996, "0.79996")]
    [InlineData(1, "1")]
    public void A_rounded_score_never_passes_for_the_threshold_or_a_copy(double score, string shown) => Assert.Equal(shown, Scores.Format(score, Space.Text()));

    [Theory]
    [InlineData("Pay 1,204.50 by 3 May, room 12", "Pay 1,204.90 by 3 May, room 12", "1,204.50", "1,204.90")]
    [InlineData("From 10 to 20 at -5 degrees", "From 10 until 20 at 5 degrees", "-5", "")]
    [InlineData("Call on 2024-03-04", "Call on 2024-03-05 or 7", "04", "05|7")]
    [InlineData("Room 12, said Ann", "Room 12, says Ann", null, null)]
    public void Numbers_that_differ_are_marked_whole(string kept, string duplicate, string? removed, string? added)
    {
        JsonNode group = Groups(Page(Space.Text(), kept, duplicate))[0];
        JsonNode second = group["duplicates"][0];
        Assert.Equal(added is not null, second["addedNumbers"] is not null);
        Assert.Equal((removed ?? "", added ?? ""), (Marked(group, second["removedNumbers"] ?? new JsonArray()), Marked(second, second["addedNumbers"] ?? new JsonArray())));
    }

    private static string Html(ReportData data)
    {
        using var page = new StringWriter();
        HtmlReport.Write(page, data);
        return page.ToString();
    }

    private static IHtmlDocument Parse(string html) => new HtmlParser().ParseDocument(html);

    private static IHtmlDocument Page(Space space, string kept, string duplicate) =>
        Parse(Html(new ReportData("t", space, 2, [new("a", [new("b", 1)])], key => new(key, key == "a" ? kept : duplicate))));

    private static JsonArray Groups(IDocument page) => JsonNode.Parse(page.GetElementById("data").TextContent).AsArray();

    private static string[] Texts(IDocument page, string selector) => [.. page.QuerySelectorAll(selector).Select(element => element.TextContent)];

    private static string Marked(JsonNode item, JsonNode marks) =>
        string.Join('|', marks.AsArray().Chunk(2).Select(mark => ((string)item["text"])[(int)mark[0]..(int)mark[1]]));
}
