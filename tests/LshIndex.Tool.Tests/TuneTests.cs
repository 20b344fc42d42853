using System.Text.Json.Nodes;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Tune;

namespace LshIndex.Tool.Tests;

public sealed class TuneTests : Workbench
{
    [Fact]
    public void The_curve_is_the_textbooks()
    {
        JsonNode tuning = Tune("--bands", "20", "--rows", "5");
        Assert.Equal((20, 5, 100, false), ((int)tuning["bands"], (int)tuning["rows"], (int)tuning["hashes"], (bool)tuning["scans"]));
        Dictionary<double, double> curve = tuning["curve"].AsArray().ToDictionary(point => (double)point["score"], point => (double)point["chance"]);
        Assert.Equal([0.006, 0.047, 0.186, 0.470, 0.802, 0.975], new[] { 0.2, 0.3, 0.4, 0.5, 0.6, 0.7 }.Select(score => Math.Round(curve[score], 3)));
        Assert.Equal(Math.Pow(1 - Math.Pow(0.5, 1 / 20.0), 1 / 5.0), (double)tuning["halfway"], 6);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(100)]
    public void A_terminal_gets_a_drawing_that_fits(int width)
    {
        Outcome outcome = RunOnTerminal(width, false, "tune", Save("a.jsonl", Jsonl(("a", Storm), ("b", StormAgain), ("c", Wheat)))).Succeeded();
        string[] lines = outcome.Output.ReplaceLineEndings("\n").Split('\n');
        Assert.All(lines, line => Assert.InRange(line.Length, 0, width));
        string axis = lines.Single(line => line.Contains("0% └"));
        Assert.Equal(0.8, (axis.IndexOf('▲') - 6.0) / (axis.Length - 7), 0.02);
        Assert.EndsWith("█", lines.Single(line => line.Contains("100% ┤")));
    }

    [Fact]
    public void Scanning_is_said_plainly()
    {
        Outcome outcome = Run("tune", "--space", "cosine", "--dimensions", "8", "--threshold", "0.1").Succeeded();
        Assert.True((bool)outcome.Json[0]["scans"]);
        Assert.Null(outcome.Json[0]["curve"]);
        Assert.Contains("scans all the items", outcome.Error);
    }

    [Theory]
    [InlineData("--bands 2 --rows 6")]
    [InlineData("--no-content")]
    public void Measured_recall_agrees_with_brute_force_and_with_pairs(string options)
    {
        var random = new Random(7);
        int[][] sets = [.. Enumerable.Range(0, 300).Select(i => Enumerable.Range(i / 5 * 100, 40).Where(_ => random.Next(8) > 0).ToArray())];
        HashSet<(int, int)> truth =
        [
            .. from a in Enumerable.Range(0, sets.Length)
               from b in Enumerable.Range(a + 1, sets.Length - a - 1)
               where sets[a].Intersect(sets[b]).Count() * 5 >= sets[a].Union(sets[b]).Count() * 4
               select (a, b),
        ];
        string jsonl = Jsonl([.. sets.Select((set, i) => ($"{i:000}", (object)set))]);
        string[] space = ["--space", "set", .. options.Split(' ')];
        (int, int)[] returned = [.. Run("pairs", Filled(jsonl, space)).Json.Select(pair => (int.Parse((string)pair["a"]), int.Parse((string)pair["b"])))];
        int found = returned.Count(truth.Contains);
        Assert.InRange(found, 1, truth.Count - 1);

        JsonNode tuning = Tune([Save("sets.jsonl", jsonl), .. space]);
        Assert.Equal((truth.Count, found, returned.Length - found), ((int)tuning["truePairs"], (int)tuning["foundPairs"], (int)tuning["falsePairs"]));
        Assert.Equal((double)found / truth.Count, (double)tuning["measuredRecall"], 9);
    }

    [Theory]
    [InlineData("--space bag", "{\"value\":{\"a\":9,\"b\":1}}|{\"value\":{\"a\":9}}|{\"value\":{\"c\":1}}")]
    [InlineData("--space cosine", "{\"value\":[1,0]}|{\"value\":[9,1]}|{\"value\":[0,1]}")]
    [InlineData("--space cosine --threshold 0.2", "{\"value\":[1,0]}|{\"value\":[9,1]}|{\"value\":[-1,1]}")]
    [InlineData("--space euclidean --threshold 5", "{\"value\":[0,0]}|{\"value\":[3,4]}|{\"value\":[90,1]}")]
    [InlineData("--space manhattan --threshold 0", "{\"value\":[3,4]}|{\"value\":[3,4]}|{\"value\":[3,5]}")]
    [InlineData("--space hamming --threshold 1", "{\"value\":\"00ff00ff\"}|{\"value\":\"01ff00ff\"}|{\"value\":\"06ff00ff\"}")]
    [InlineData("--space edit --threshold 1", "{\"value\":\"house\"}|{\"value\":\"mouse\"}|{\"value\":\"hoses\"}")]
    [InlineData("--space records", "{\"name\":\"Harbour Inn\"}|{\"name\":\"Harbor Inn\"}|{\"name\":\"Quay Cafe\"}")]
    public void Every_space_is_measured(string options, string records)
    {
        string[] args = ["tune", Save("items.jsonl", records.Replace('|', '\n')), .. options.Split(' ')];
        JsonNode tuning = Run(args).Succeeded().Json[0];
        Assert.Equal((3, 1, 1), ((int)tuning["sampleItems"], (int)tuning["truePairs"], (int)tuning["foundPairs"]));
        Assert.Contains("Measured recall", RunOnTerminal(80, true, args).Succeeded().Output);
    }

    [Fact]
    public void Candidates_leave_out_the_query_itself()
    {
        JsonNode tuning = Tune(Save("a.jsonl", Jsonl(("a", Storm), ("a", Storm), ("b", Wheat), ("c", Library))), "--items", "31");
        Assert.Equal((0.5, 5.0), ((double)tuning["candidatesPerQuery"], (double)tuning["predictedCandidates"]));
    }

    [Fact]
    public void A_small_sample_predicts_the_size_of_a_large_index()
    {
        string[] texts = Texts(40_000, words: 12, vocabulary: 5000);
        using (SimilarityIndex<string> built = SimilarityIndex.Create(At("index"), Space.Text()))
        {
            built.UpsertMany(texts.Select((text, i) => KeyValuePair.Create($"{i:00000}", text)));
            built.Compact();
        }

        using SimilarityIndex<string> index = SimilarityIndex.OpenRead<string>(At("index"));
        Assert.All(texts.Chunk(20), chunk => Assert.NotEmpty(index.QueryByKey(index.Query(chunk[0])[0].Key)));
        JsonNode tuning = Tune(Save("a.jsonl", Jsonl([.. texts.Select((text, i) => ($"{i:00000}", (object)text))])), "--sample", "200", "--items", "40000");
        Assert.Equal(200, (int)tuning["sampleItems"]);
        Assert.Equal(1, (double)tuning["predictedDiskBytes"] / Directory.GetFiles(At("index")).Sum(file => new FileInfo(file).Length), 0.05);
        Assert.Equal(1, (double)tuning["predictedMemoryBytes"] / index.GetStatistics().MemoryBytes, 0.1);
    }

    [Fact]
    public void Querying_stops_when_time_is_up()
    {
        var sample = new Sample([.. Texts(2000, 5, 1000).Select((text, i) => new InputRecord($"{i}", text, false, null))], IsWholeInput: true);
        Trial trial = Trial.Run(sample, ItemSpace.Of(Space.Text()), TimeSpan.Zero, new Session(Stream.Null, Stream.Null, Stream.Null) { TempPath = TempPath });
        Assert.InRange(trial.Queries, 1, Environment.ProcessorCount);
    }

    [Theory]
    [InlineData(4, 5000, "chars:2|chars:3")]
    [InlineData(30, 5000, "chars:5")]
    [InlineData(600, 300, "chars:10")]
    public void Shingle_advice_follows_the_texts(int words, int vocabulary, string expected) =>
        Assert.Contains((string)Tune(Save("a.txt", string.Join('\n', Texts(40, words, vocabulary))), "--lines")["suggestedShingle"], expected.Split('|'));

    [Fact]
    public void Bad_requests_are_named()
    {
        Run("tune", "--threshold", "2").Failed(2, "threshold");
        Run("tune", "--items", "5").Failed(2, "INPUT");
        Run("tune", "--space", "cosine").Failed(2, "--dimensions");
        Run("tune", Save("empty.jsonl", "")).Failed(1, "no items");
        Run("tune", Save("bad.jsonl", "{\"text\":\"a\"}\n{oops\n")).Failed(1, "line 2");
    }

    [SkippableFact]
    public void The_true_pairs_of_real_captions_are_those_of_brute_force()
    {
        string path = Repository.RealData("captions-ja.jsonl");
        HashSet<string> keys = [.. File.ReadLines(path).Take(2000).Select(line => JsonNode.Parse(line)["id"].ToString())];
        int truth = File.ReadLines(Repository.RealData("captions-ja.truth.tsv")).Select(line => line.Split('\t')).Count(pair => keys.Contains(pair[0]) && keys.Contains(pair[1]));
        Assert.Equal(truth, (int)Tune(path, "--sample", "2000", "--threshold", "0.5")["truePairs"]);
    }

    private static string[] Texts(int count, int words, int vocabulary)
    {
        var random = new Random(3);
        string[] known = [.. Enumerable.Range(0, vocabulary).Select(_ => random.GetString("abcdefghijklmnopqrstuvwxyz", 7))];
        return [.. Enumerable.Range(0, count).Select(_ => string.Join(' ', random.GetItems(known, words)))];
    }

    private JsonNode Tune(params string[] args) => Assert.Single(Run(["tune", .. args]).Succeeded().Json);
}
