using System.Text.Json.Nodes;

namespace LshIndex.Tool.Tests;

public sealed class DedupTests : Workbench
{
    [Fact]
    public void Results_have_the_fixed_shape() => Assert.Equal(
        "{\"keep\":\"4\",\"duplicates\":[{\"key\":\"16\",\"score\":0.8}]}\n",
        Pipe("{\"id\":4,\"text\":\"a b c d e\"}\n{\"id\":5,\"text\":\"x\"}\n{\"id\":16,\"text\":\"a b c d\"}\n", "dedup", "-", "--shingle", "words:1").Succeeded().Output);

    [Fact]
    public void The_sample_shows_its_groups() => Assert.Equal(
        "wire-101: daily-201 post-302 blog-501; wire-102: daily-204; wire-103: daily-206 radio-406; wire-104: post-304; wire-105: radio-401; wire-106: blog-504",
        Run("dedup", Path.Combine(Repository.Root, "docs", "samples", "news.jsonl")).Succeeded().Groups);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Groups_are_those_of_brute_force_and_of_clusters(int seed)
    {
        var random = new Random(seed);
        (string Id, int[] Set)[] sets = [.. Enumerable.Range(0, 120).Select(i => ($"{random.Next(100)}-{i}", random.GetItems([.. Enumerable.Range(0, 12)], 5).Distinct().ToArray()))];
        List<(string Id, int[] Set, List<string> Duplicates)> kept = [];
        foreach ((string id, int[] set) in sets)
        {
            var best = kept.Select(other => (other, Score: (double)other.Set.Intersect(set).Count() / other.Set.Union(set).Count()))
                .Where(match => match.Score >= 0.6).OrderByDescending(match => match.Score).ThenBy(match => match.other.Id, StringComparer.Ordinal).FirstOrDefault();
            best.other.Duplicates?.Add(id);
            kept.AddRange(best.other.Id is null ? [(id, set, [])] : []);
        }

        string jsonl = Jsonl([.. sets.Select(set => (set.Id, (object)set.Set))]);
        string[] space = ["--space", "set", "--threshold", "0.6", "--recall", "0.999999"];
        Outcome dedup = Pipe(jsonl, ["dedup", "-", .. space]).Succeeded();
        Assert.Equal(
            kept.Where(group => group.Duplicates.Count > 0).Select(group => $"{group.Id}: {string.Join(' ', group.Duplicates)}"),
            dedup.Groups.Split("; "));

        string index = Filled(jsonl, space);
        Assert.Equal(Run("clusters", index).Succeeded().Output, dedup.Output);
        Assert.Equal(Run("clusters", index, "--connected").Succeeded().Output, Pipe(jsonl, ["dedup", "-", "--connected", .. space]).Output);
    }

    [Fact]
    public void The_ends_of_a_chain_are_joined_only_on_request()
    {
        string[] command = ["dedup", Save("a.txt", "1 2 3 4\n2 3 4 5\n3 4 5 6\n"), "--lines", "--space", "set", "--threshold", "0.55"];
        Assert.Equal("1: 2", Run(command).Succeeded().Groups);
        Assert.Equal("1: 2 3", Run([.. command, "--connected"]).Succeeded().Groups);
    }

    [Fact]
    public void Every_record_counts_whatever_its_id()
    {
        string jsonl = Jsonl(("x", Storm), ("x", Library), ("x", StormAgain), ("", Wheat));
        Outcome outcome = Pipe(jsonl, "dedup", "-", "--keep", At("kept.jsonl")).Succeeded();
        Assert.Equal("x: x", outcome.Groups);
        Assert.Equal(Jsonl(("x", Storm), ("x", Library), ("", Wheat)), File.ReadAllText(At("kept.jsonl")));
    }

    [Fact]
    public void Empty_items_are_counted_and_match_nothing()
    {
        Outcome outcome = Pipe("ox\n\n   \n?!\nelk\nox\n", "dedup", "-", "--lines").Succeeded();
        Assert.Equal("1: 6", outcome.Groups);
        Assert.Contains("3 items are empty", outcome.Error);
        Assert.DoesNotContain("warning", outcome.Error);
    }

    [Fact]
    public void A_group_that_swallows_the_input_brings_a_warning() =>
        Assert.Contains("holds 30 of the 31 items", Pipe(string.Concat(Enumerable.Repeat(Storm + "\n", 30)) + Wheat, "dedup", "-", "--lines").Succeeded().Error);

    [Theory]
    [InlineData("[1,2,3]\n[3,-2,1]\n[2,4,6.1]", "--space cosine")]
    [InlineData("[1,2,3]\n[3,-2,1]\n[2,4,6]", "--space cosine --hyperplanes signs")]
    [InlineData("[0,0]\n[9,9]\n[3,4]", "--space euclidean --threshold 6")]
    [InlineData("\"ff00\"\n\"00ff\"\n\"0xFE01\"", "--space hamming --threshold 2")]
    [InlineData("\"kitten\"\n\"dog\"\n\"sitten\"", "--space edit")]
    [InlineData("[1,2,30]\n[\"01\",2,30]\n[\"1\",2.0,3e1]", "--space set")]
    [InlineData("{\"value\":{\"a\":2,\"b\":1}}\n[\"a\",\"b\"]\n\"a b a\"", "--space bag")]
    [InlineData("\"crème\"\n\"Crème\"\n\"creme\"", "--folding keep-case,strip-accents")]
    [InlineData("{\"n\":\"old mill\",\"t\":5551234}\n{\"n\":\"harbour\",\"t\":7}\n{\"N\":\"old mil\",\"t\":\"5551234\"}", "--space records")]
    public void Each_space_finds_that_the_third_item_repeats_the_first(string jsonl, string options) =>
        Assert.Equal("1: 3", Pipe(jsonl, ["dedup", "-", .. options.Split(' ')]).Succeeded().Groups);

    [Fact]
    public void Numbered_records_of_several_files_have_their_own_keys()
    {
        JsonNode group = Assert.Single(Run("dedup", Save("a.txt", Storm), Save("b.txt", StormAgain), "--lines").Succeeded().Json);
        Assert.EndsWith("a.txt:1", (string)group["keep"]);
        Assert.EndsWith("b.txt:1", (string)group["duplicates"][0]["key"]);
    }

    [Fact]
    public void Two_folders_may_hold_the_same_path()
    {
        Save("one/a.txt", Storm);
        Save("two/a.txt", Library);
        string index = Create();
        Run("add", index, At("one"), At("two")).Succeeded();
        Assert.Equal([$"one/a.txt={Storm}", $"two/a.txt={Library}"], Export(index).Select(item => item[(Root.Length + 1)..]));
    }

    [SkippableFact]
    public void A_folder_is_walked_past_binary_files_and_link_loops()
    {
        Skip.If(OperatingSystem.IsWindows(), "Making links needs a privilege there.");
        Save("docs/a.txt", Storm);
        Save("docs/sub/b.md", Encode(StormAgain, "utf-16le marked"));
        Save("docs/sub/c.html", $"<p>{Storm}</p>");
        Save("docs/picture.png", [0x89, .. "PNG\r\n"u8, 0, 0, 0, 13]);
        Save("docs/papers.zip", "PK\x03\x04");
        Save("docs/.git/copy", Storm);
        Directory.CreateSymbolicLink(At("docs/sub/loop"), "..");
        Directory.CreateSymbolicLink(At("docs/alias"), "sub");
        File.CreateSymbolicLink(At("docs/broken"), "absent");
        File.CreateSymbolicLink(At("docs/itself"), "itself");

        Outcome outcome = Run("dedup", At("docs")).Succeeded();
        Assert.Equal("a.txt: sub/b.md sub/c.html", outcome.Groups);
        Assert.Contains("Skipped 2 binary files, 1 hidden file, 2 broken links.", outcome.Error);
    }

    [Theory]
    [InlineData("dates")]
    [InlineData("numbers")]
    [InlineData("words")]
    public void An_unused_field_shows_the_share_of_true_matches(string kind)
    {
        // 100 exact copies; and 400 near-copies, of which one in four is of something else, with an unrelated value.
        var random = new Random(7);
        List<string> rows = ["text,seen"];
        for (int i = 0; i < 500; i++)
        {
            int day = random.Next(1000);
            rows.Add($"a{i} b{i} c{i} d{i} e{i},{Value(day)}");
            rows.Add($"a{i} b{i} c{i} d{i} e{i} {(i < 100 ? "" : "more")},{Value(i >= 100 && i % 4 == 0 ? random.Next(1000) : day)}");
        }

        string[] command = ["dedup", Save("a.csv", string.Join('\n', rows)), "--shingle", "words:1", "--recall", "0.99999", "--validate"];
        Assert.Matches("100 best matches as true, about 7[0-9]% of the other 400", Run([.. command, "seen"]).Succeeded().Error);
        Run([.. command, "text"]).Failed(2, "no part in matching");

        string Value(int day) => kind switch { "dates" => $"{new DateOnly(2020, 1, 1).AddDays(day):yyyy-MM-dd}", "numbers" => $"{day}.5", _ => $"day {day}" };
    }
}
