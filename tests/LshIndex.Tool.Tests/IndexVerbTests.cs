using System.Text.Json.Nodes;

namespace LshIndex.Tool.Tests;

public sealed class IndexVerbTests : Workbench
{
    private static readonly string Words = Jsonl(("4", "a b c d e"), ("16", "a b c d"), ("7", "a x y"));
    private static readonly string[] ByWord = ["--shingle", "words:1", "--recall", "0.9999"];

    [Fact]
    public void Results_have_the_fixed_shapes()
    {
        string index = Filled(Words, ByWord);
        Assert.Equal("{\"a\":\"16\",\"b\":\"4\",\"score\":0.8}\n", Run("pairs", index).Succeeded().Output);
        Assert.Equal("{\"keep\":\"4\",\"duplicates\":[{\"key\":\"16\",\"score\":0.8}]}\n", Run("clusters", index).Succeeded().Output);
        Assert.Equal(Words, Run("export", index).Succeeded().Output);
        Assert.StartsWith("{\"count\":3,\"segments\":", Run("stats", index).Succeeded().Output);
        Assert.Equal(
            ["{\"query\":\"q\",\"matches\":[{\"key\":\"16\",\"score\":1},{\"key\":\"4\",\"score\":0.8}]}", "{\"query\":\"r\",\"matches\":[]}"],
            Run("query", index, Save("q.jsonl", Jsonl(("q", "d c b a"), ("r", "z")))).Succeeded().Lines);
        Assert.Equal(
            ["{\"key\":\"n\",\"added\":true}", "{\"key\":\"d\",\"added\":false,\"duplicateOf\":\"7\",\"score\":1}", "{\"key\":\"4\",\"added\":false,\"keyInUse\":true}"],
            Pipe(Jsonl(("n", "new"), ("d", "y x a"), ("4", "other")), "add", index, "-", "--unique").Succeeded().Lines);
    }

    [Theory]
    [InlineData("16 4", "--text", "a b c d")]
    [InlineData("16", "--text", "a b c d", "--top", "1")]
    [InlineData("16", "--text", "a b c d", "--threshold", "0.9")]
    [InlineData("16 4 7", "--text", "a b c d", "--threshold", "0.1")]
    [InlineData("7 16", "--text", "a x", "--nearest", "2")]
    [InlineData("4 16", "--key", "4")]
    [InlineData("7 16 4", "--key", "7", "--nearest", "3")]
    public void Query_options_choose_the_matches(string expected, params string[] options) => Assert.Equal(
        expected, string.Join(' ', Assert.Single(Run(["query", Filled(Words, ByWord), .. options]).Succeeded().Json)["matches"].AsArray().Select(match => match["key"])));

    [Fact]
    public void Queries_before_a_bad_record_are_answered() =>
        Assert.Equal(2, Run("query", Filled(Words), Save("q.jsonl", "\"a\"\n\"b\"\n{\"oops\n\"c\"")).Failed(1, "line 3").Lines.Length);

    [Fact]
    public void An_unknown_key_cannot_be_queried() => Run("query", Filled(Words), "--key", "nobody").Failed(1, "'nobody'");

    [Fact]
    public void A_repeated_id_replaces_and_is_counted()
    {
        string index = Create();
        Assert.Contains("of which 1 replaced", Pipe(Jsonl(("a", "old"), ("a", "new")), "add", index, "-").Succeeded().Error);
        Assert.Equal(["a=new"], Export(index));
    }

    [Fact]
    public void Numbered_keys_do_not_overwrite_unasked()
    {
        string index = Filled("\"first\"");
        Pipe("second", "add", index, "-", "--lines").Failed(1, "--key-prefix", "--replace");
        Pipe("second", "add", index, "-", "--lines", "--key-prefix", "b/").Succeeded();
        Assert.Equal(["1=first", "b/1=second"], Export(index));
        Pipe("third", "add", index, "-", "--lines", "--replace").Succeeded();
        Assert.Equal(["b/1=second", "1=third"], Export(index));
    }

    [Fact]
    public void Keys_are_deleted_by_name_and_from_a_file()
    {
        string index = Filled(Jsonl(("a", "1"), ("-b", "2"), ("@c", "3"), ("é d", "4"), ("e", "5")));
        Assert.Contains("Deleted 3 items; 1 key was not in the index", Run("delete", index, "a", "@c", "nobody", "--", "-b").Succeeded().Error);
        Run("delete", index, "--keys", Save("keys.txt", Encode("\r\né d\r\n", "utf-16le marked"))).Succeeded();
        Assert.Equal(["e=5"], Export(index));
    }

    [Theory]
    [InlineData("", "\"text\":\"a\\n\\\"\\\\ \\ud800 \\u001b é 😀\"")]
    [InlineData("--space edit", "\"value\":\"kitten\"")]
    [InlineData("--space set", "\"value\":[12345678901234567890]")]
    [InlineData("--space set", "\"value\":[\"007\"]")]
    [InlineData("--space set --elements long", "\"value\":[-5]")]
    [InlineData("--space bag", "\"value\":{\"a\":0.25}")]
    [InlineData("--space bag --elements int", "\"value\":{\"7\":2}")]
    [InlineData("--space manhattan --dimensions 3 --threshold 1", "\"value\":[0.1,-2,1E-10]")]
    [InlineData("--space hamming --dimensions 16 --threshold 1", "\"value\":\"0aff\"")]
    [InlineData("--space records --fields name:2,a\\:b:1:exact", "\"value\":{\"name\":\"Old Mill\",\"a:b\":\"7\"}")]
    public void Export_writes_what_add_reads(string space, string item)
    {
        string line = $"{{\"id\":\"k\\udc00\",{item}}}\n";
        Assert.Equal(line, Run("export", Filled(line, space.Split(' ', StringSplitOptions.RemoveEmptyEntries))).Succeeded().Output);
    }

    [Fact]
    public void Two_tables_are_linked_by_add_and_query()
    {
        string index = Create("--space", "records", "--fields", "name:2,phone:1:digits");
        Run("add", index, Save("a.csv", "id,Name,Phone\n1,Old Mill Bakery,310/246-1501\n2,Harbour Grill,818/762-1221\n")).Succeeded();
        JsonNode answer = Assert.Single(Run("query", index, Save("b.csv", "phone;town;name;id\n818-762-1221;Port;Harbor Grill;z\n")).Succeeded().Json);
        Assert.Equal(("z", "2"), ((string)answer["query"], (string)Assert.Single(answer["matches"].AsArray())["key"]));
    }

    [Fact]
    public void An_index_without_content_says_what_it_cannot_do()
    {
        string index = Filled(Jsonl(("a", Storm), ("b", Storm)), "--no-content");
        Assert.Contains("estimates", Run("pairs", index).Succeeded().Error);
        Assert.Equal("{\"id\":\"a\"}\n{\"id\":\"b\"}\n", Run("export", index).Succeeded().Output);
        Assert.Contains("re-band", Run("rebuild", index, At("rebanded"), "--threshold", "0.9").Succeeded().Error);
        Assert.Single(Run("pairs", At("rebanded")).Succeeded().Lines);
        Assert.NotEqual(0, Run("rebuild", index, At("reshingled"), "--shingle", "words:2").Status);
    }

    [Fact]
    public void A_space_that_must_scan_says_so() => Assert.Contains("scans", Run("create", At("index"), "--threshold", "0.0001").Succeeded().Error);

    [Fact]
    public void Stats_shows_the_big_bucket()
    {
        Outcome stats = Run("stats", Filled(string.Concat(Enumerable.Repeat("\"one text\"\n", 1200)))).Succeeded();
        Assert.Equal(1200, (int)stats.Json[0]["largestBucket"]);
        Assert.Contains("1,200 items", stats.Error);
    }

    [Theory]
    [InlineData("--threshold 0.7 --recall 0.9 --shingle words:2 --seed 5", "--threshold 0.6", "threshold=0.6 recall=0.9 shingle=words:2 seed=5")]
    [InlineData("--recall 0.9", "--bands 8 --rows 2", "bands=8 rows=2 recall=")]
    [InlineData("--bands 8 --rows 2", "--recall 0.95", "recall=0.95 bands=")]
    [InlineData("--shingle words:2", "--space edit", "space=edit threshold=2")]
    public void Rebuild_changes_only_what_is_given(string before, string change, string expected)
    {
        string index = Filled(Words, before.Split(' '));
        Run(["rebuild", index, At("rebuilt"), .. change.Split(' ')]).Succeeded();
        JsonNode settings = Run("stats", At("rebuilt")).Succeeded().Json[0]["settings"];
        Assert.Equal(expected, string.Join(' ', expected.Split(' ').Select(setting => setting.Split('=')[0]).Select(name => $"{name}={settings[name]}")));
        Assert.Equal(Export(index), Export(At("rebuilt")));
    }

    [Fact]
    public void Merge_follows_the_conflict_rule()
    {
        (string a, string b) = (Filled(Jsonl(("k", "one"), ("a", "a"))), Filled(Jsonl(("k", "two"))));
        Run("merge", At("failed"), a, b).Failed(1, "'k'");
        Run("merge", At("failed"), a, Create("--threshold", "0.5")).Failed(1, "threshold");
        Run("merge", At("first"), a, b, "--on-conflict", "first").Succeeded();
        Run("merge", At("last"), a, b, "--on-conflict", "last").Succeeded();
        Assert.Equal(["a=a", "k=one"], Export(At("first")).Order());
        Assert.Equal(["a=a", "k=two"], Export(At("last")).Order());
        Assert.False(SimilarityIndex.Exists(At("failed")));
    }

    [Fact]
    public void Split_makes_shards_that_merge_back()
    {
        string index = Filled(Words);
        Run("split", At("shards"), index).Failed(2, "--shards");
        Run("split", At("shards"), index, "--shards", "257").Failed(2, "256");
        Run("split", At("shards"), index, "--shards", "3").Succeeded();
        Run("split", At("fewer"), At("shards"), "--shards", "2").Succeeded();
        Run("merge", At("whole"), At("fewer/shard-000-of-002"), At("fewer/shard-001-of-002")).Succeeded();
        Assert.Equal(Export(index).Order(), Export(At("whole")).Order());
    }

    [Fact]
    public void Compact_reclaims_deleted_items()
    {
        string index = Filled(Words);
        Run("delete", index, "4").Succeeded();
        Assert.True((double)Run("stats", index).Json[0]["deadShare"] > 0);
        Run("compact", index).Succeeded();
        Assert.Equal(0, (double)Run("stats", index).Json[0]["deadShare"]);
        Assert.Equal(["16=a b c d", "7=a x y"], Export(index));
    }

    [Fact]
    public void Reading_verbs_work_beside_a_live_writer()
    {
        using SimilarityIndex<string> writer = SimilarityIndex.Create(At("live"), Space.Text());
        writer.Upsert("a", Storm);
        writer.Upsert("b", StormAgain);
        Assert.All(new[] { "pairs", "clusters", "stats", "verify" }, verb => Assert.Single(Run(verb, At("live")).Succeeded().Lines));
        Run("backup", At("live"), At("copy")).Succeeded();
        Assert.Equal([$"a={Storm}", $"b={StormAgain}"], Export(At("copy")));
        Run("delete", At("live"), "a").Failed(1, "live");
    }

    [Fact]
    public void Damage_is_status_3_until_repaired()
    {
        string index = Filled(Jsonl(("a", Storm), ("b", Library), ("c", Wheat)));
        Assert.True((bool)Run("verify", index).Succeeded().Json[0]["intact"]);
        string segment = Directory.GetFiles(index, "*.seg").MaxBy(file => new FileInfo(file).Length);
        byte[] bytes = File.ReadAllBytes(segment);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(segment, bytes);

        Assert.False((bool)Run("verify", index).Failed(3, Path.GetFileName(segment), "repair").Json[0]["intact"]);
        Assert.All(
            new string[][] { ["export", index], ["query", index, "--text", Library], ["compact", index], ["backup", index, At("copy")], ["merge", At("merged"), index] },
            command => Run(command).Failed(3, Path.GetFileName(segment)));
        Assert.False((bool)Run("repair", index, At("repaired")).Succeeded().Json[0]["complete"]);
        Assert.Equal([$"a={Storm}", $"c={Wheat}"], Export(At("repaired")));
    }

    [Theory]
    [InlineData("add", "-")]
    [InlineData("query", "-")]
    [InlineData("delete", "key")]
    [InlineData("pairs")]
    [InlineData("clusters")]
    [InlineData("export")]
    [InlineData("stats")]
    [InlineData("verify")]
    [InlineData("compact")]
    [InlineData("backup", "DEST")]
    [InlineData("repair", "DEST")]
    [InlineData("rebuild", "DEST")]
    public void A_missing_index_is_an_error_not_a_new_one(string verb, params string[] rest)
    {
        Run([verb, At("misspelt"), .. rest.Select(argument => argument == "DEST" ? At("new") : argument)]).Failed(1, "misspelt");
        Assert.Empty(Directory.GetFileSystemEntries(Root));
    }

    [Fact]
    public void Create_leaves_an_existing_index_alone()
    {
        string index = Filled(Words);
        Run("create", index).Failed(1, index);
        Assert.Equal(3, Export(index).Length);
    }
}
