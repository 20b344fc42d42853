using System.Globalization;
using System.Text.Json;
using Xunit.Abstractions;

namespace LshIndex.Tests.Spaces.Passages;

public sealed class RealPassageTests(ITestOutputHelper output) : IndexTest
{
    [SkippableFact]
    public void Planted_plagiarism_is_located_with_all_sources_in_one_index()
    {
        var kinds = Rows("pan/pairs.jsonl").ToDictionary(row => (row["suspect"], row["source"]), row => row["kind"]);
        Located[] cases = [.. Rows("pan/truth.jsonl").Select(row => new Located(row["suspect"], row["source"], new(
            Number(row["suspect_offset"]), Number(row["suspect_length"]), Number(row["source_offset"]), Number(row["source_length"]))))];
        KeyValuePair<string, string>[] suspects = Read("pan/suspects.jsonl");
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(), Relaxed);
        index.UpsertMany(Read("pan/sources.jsonl"));

        // As in the competition, only the pairs that were judged count.
        Located[] found =
        [
            .. from answer in suspects.Zip(index.QueryMany(suspects.Select(suspect => suspect.Value)))
               from match in answer.Second
               where kinds.ContainsKey((answer.First.Key, match.Key))
               from passage in match.Overlap.Passages
               select new Located(answer.First.Key, match.Key, passage),
        ];

        var byKind = cases.Select(KindOf).Distinct().ToDictionary(kind => kind, kind => Plagdet.Of(Only(kind, cases), Only(kind, found)));
        (Plagdet all, int falseAlarms) = (Plagdet.Of(cases, found), Only("no-plagiarism", found).DistinctBy(one => (one.Suspect, one.Source)).Count());
        output.WriteLine($"{string.Join('\n', byKind)}\nall: {all}; {falseAlarms} false alarms");
        Assert.InRange(all.Score, 0.88, 1);
        Assert.InRange(byKind["none"].Recall, 0.99, 1);
        Assert.InRange(falseAlarms, 0, 5);

        string KindOf(Located one) => kinds[(one.Suspect, one.Source)];

        Located[] Only(string kind, Located[] some) => Array.FindAll(some, one => KindOf(one) == kind);
    }

    [SkippableFact]
    public void Every_news_story_cut_to_its_first_fifth_finds_its_original()
    {
        KeyValuePair<string, string>[] stories = Read("reuters.jsonl");
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(), Relaxed);
        index.UpsertMany(stories);

        // The cut may fall inside a word.
        var cuts = stories.Select(story => (story.Key, Text: story.Value[..(story.Value.Length / 5)]))
            .Where(cut => cut.Text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries).Length >= 20).ToArray();

        Assert.InRange(cuts.Length, 8000, 9000);
        Assert.All(cuts, cut => Assert.Single(index.Query(cut.Text, new() { KeyFilter = key => key == cut.Key })));
    }

    [SkippableFact]
    public void Students_answers_that_were_taken_from_a_source_are_told_from_those_that_were_not()
    {
        var kinds = Rows("clough/truth.jsonl").ToDictionary(row => row["suspect"], row => row["kind"]);
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(), Relaxed);
        index.UpsertMany(Read("clough/sources.jsonl"));

        var found = Read("clough/suspects.jsonl").Where(answer => index.Query(answer.Value).Count > 0).CountBy(answer => kinds[answer.Key]).ToDictionary();

        output.WriteLine(string.Join('\n', kinds.Values.CountBy(kind => kind).Select(kind => $"{kind.Key}: {found.GetValueOrDefault(kind.Key)} of {kind.Value}")));
        Assert.InRange(found.GetValueOrDefault("non"), 0, 1);
        Assert.InRange(found["cut"] + found["light"] + found["heavy"], 53, 57);
    }

    private static int Number(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    private static IEnumerable<Dictionary<string, string>> Rows(string name) =>
        File.ReadLines(Repository.RealData(name)).Select(line => JsonElement.Parse(line).EnumerateObject().ToDictionary(field => field.Name, field => $"{field.Value}"));

    private static KeyValuePair<string, string>[] Read(string name) => [.. Rows(name).Select(row => KeyValuePair.Create(row["id"], row["text"]))];
}
