using System.Globalization;
using System.Text.Json;

namespace LshIndex.Tests.Spaces.Passages;

/// <summary>What the manual promises, on texts whose passages are known by construction.</summary>
public sealed class PassageSpaceTests : IndexTest
{
    private static readonly Space<string> Default = Space.Passages();

    [Theory]
    [InlineData(20, false)]
    [InlineData(20, true)]
    [InlineData(5, false)]
    [InlineData(57, true)]
    public void A_run_of_the_set_length_is_found_from_its_first_word_to_its_last_and_a_shorter_one_is_not(int words, bool isChinese)
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(minWords: words), Relaxed);
        var random = new Random(words);
        for (int trial = 0; trial < 150; trial++)
        {
            (string run, string before, string storedBefore) = (Draw(isChinese ? 2 * words : words), $"😀 ﬁ {Draw(trial)} “", $"{Draw(60)}.\r\n");
            index.Upsert("source", $"{storedBefore}{run} {Draw(30)}");

            Match match = Assert.Single(index.Query($"{before}{run.ToUpperInvariant()}”, {Draw(40)}"));

            Assert.Equal([new Passage(before.Length, run.Length, storedBefore.Length, run.Length)], match.Overlap.Passages);
            Assert.Empty(index.Query($"{before}{(isChinese ? run[..^1] : run[..run.LastIndexOf(' ')])}”, {Draw(40)}"));
        }

        string Draw(int count) => isChinese ? new([.. Enumerable.Range(0, count).Select(_ => (char)('一' + random.Next(20_000)))]) : Texts.Fresh(random, count);
    }

    [Fact]
    public void Words_of_a_quotation_that_come_again_nearby_do_not_stretch_it()
    {
        string echo = Texts.Fresh(1, 8), quotation = $"{Texts.Fresh(2, 15)} {echo}";

        Overlap overlap = Default.Explain($"{quotation} {Texts.Fresh(3, 9)} {echo}", $"{quotation} {Texts.Fresh(4)}").Overlap;

        Assert.Equal([new Passage(0, quotation.Length, 0, quotation.Length)], overlap.Passages);
    }

    [Fact]
    public void Shares_count_words_and_coverage_counts_each_once()
    {
        (string first, string both, string second) = (Texts.Fresh(1, 10), Texts.Fresh(2, 20), Texts.Fresh(3, 20));
        using var index = SimilarityIndex.Create(IndexPath, Default, Relaxed);
        index.Upsert("a", $"{Texts.Fresh(4, 90)} {first} {both}");
        index.Upsert("b", $"{both} {second}");
        index.Upsert("unrelated", Texts.Fresh(5, 100));
        string essay = $"{first} {both} {second} {Texts.Fresh(6, 50)}";

        PassageMatches found = index.FindPassages(essay);

        Assert.Equal([("b", 0.4, 1), ("a", 0.3, 0.25)], found.Select(match => (match.Key, match.Score, match.Overlap.StoredShare)));
        Assert.Equal((0.5, false), (found.Coverage, found.IsCapped));
        Assert.Equal(found, index.Nearest(essay, 3));
        Assert.Equal([new Match("b", 0.4)], index.Query(essay, new() { Threshold = 0.35 }));
        Assert.Equal(0.4, index.FindPassages(essay, new() { Top = 1 }).Coverage);
        Assert.Equal(0, index.GetStatistics().Scans);
    }

    [Theory]
    [InlineData("A B C D", "A x1 B x2 C D", 1)]
    [InlineData("A B C D", "B A D C", 1)]
    [InlineData("A B C D", "A B D", 1)]
    [InlineData("A B C D", "A B x12 C D", 1)]
    [InlineData("A B C D", "A B x13 C D", 2)]
    [InlineData("A B y30 C D", "A B x30 C D", 2)]
    public void Small_edits_and_reordering_are_bridged_and_a_long_gap_in_a_copy_is_not(string stored, string query, int passages)
    {
        Overlap overlap = Default.Explain(Compose(query), Compose(stored)).Overlap;

        Assert.Equal(passages, overlap.Passages.Count);
        Assert.Equal((0, Compose(query).Length), (overlap.Passages[0].Start, overlap.Passages[^1].Start + overlap.Passages[^1].Length));

        // A capital stands for a sentence of 12 words, and x or y for so many others.
        static string Compose(string plan) => string.Join(". ", plan.Split(' ').Select(part =>
            Texts.Fresh(part[0] + (100 * part.Length), part.Length == 1 ? 12 : int.Parse(part[1..], CultureInfo.InvariantCulture))));
    }

    [Fact]
    public void Only_an_item_that_is_itself_covered_is_a_duplicate()
    {
        string quotation = Texts.Fresh(1, 25), article = $"{Texts.Fresh(2, 70)} {quotation} {Texts.Fresh(3, 5)}";
        KeyValuePair<string, string>[] items = [new("quotation", quotation), new("article", article), new("cut", article[..300])];
        using var index = SimilarityIndex.Create(IndexPath, Default, Relaxed);

        Assert.Equal([null, null, "article"], items.Select(item => index.AddIfUnique(item.Key, item.Value).DuplicateOf).ToArray());

        index.UpsertMany(items);
        Assert.Equal([("article", "cut")], Duplicates(index.Clusters()));
        Assert.Equal([("article", "quotation"), ("article", "cut")], Duplicates(index.ClustersPreferring(Preference.Longest)));
        Pair pair = index.Pairs().Single(pair => pair.B == "quotation");
        Assert.Equal(("article", 1, 0.25, 1), (pair.A, pair.Score, pair.Overlap.Share, pair.Overlap.StoredShare));

        static IEnumerable<(string, string)> Duplicates(IEnumerable<Cluster> clusters) => clusters.SelectMany(cluster => cluster.Duplicates, (cluster, one) => (cluster.Keep, one.Key));
    }

    [Fact]
    public void A_form_that_is_filled_in_otherwise_matches_but_is_no_duplicate()
    {
        using var index = SimilarityIndex.Create(IndexPath, Default, Relaxed);
        index.Upsert("first", Filled(1));

        Overlap overlap = Assert.Single(index.Query(Filled(2))).Overlap;

        Assert.Equal((1, 56 / 80.0), (overlap.Share, overlap.CopiedShare));
        Assert.True(index.AddIfUnique("second", Filled(2)).Added);
        Assert.Empty(index.Clusters());
        Assert.Equal("first", index.AddIfUnique("edited", Texts.Mutate(Filled(1), new Random(1), changes: 4)).DuplicateOf);

        static string Filled(int seed) => string.Join(' ', Enumerable.Range(0, 13).Select(part => Texts.Fresh(part % 2 == 0 ? part : (100 * seed) + part, part % 2 == 0 ? 8 : 4)));
    }

    [Fact]
    public void A_short_text_matches_its_copies_and_what_it_was_cut_from()
    {
        string story = Texts.Fresh(1, 100), opening = string.Join(' ', story.Split(' ')[..16])[..^1];
        using var index = SimilarityIndex.Create(IndexPath, Default, Relaxed);
        index.UpsertMany([new("ox", "ox"), new("elk", "elk"), new("empty", "?!"), new("story", story)]);

        Assert.Equal([new Match("ox", 1)], index.Query("Ox!"));
        Assert.Equal([new Match("story", 15 / 16.0)], index.Query(opening));
        Assert.Empty(index.Query(opening[..opening.LastIndexOf(' ')][..^1]));
        Assert.Equal((0, 0), (index.FindPassages("?!").Count, index.FindPassages("").Coverage));
    }

    [Fact]
    public void Boilerplate_is_no_passage_and_shifts_no_offset()
    {
        (string footer, string body) = ($"😀 é {Texts.Fresh(1, 30)}", Texts.Fresh(2, 25));
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(options: new() { Boilerplate = footer }), Relaxed);
        index.UpsertMany([new("same", $"{body}\n{footer}"), new("other", $"{Texts.Fresh(3)}\n{footer}")]);

        Match match = Assert.Single(index.Query($"{footer}\r\n{body}"));

        Assert.Equal(new Match("same", 1), match);
        Assert.Equal([new Passage(footer.Length + 2, body.Length, 0, body.Length)], match.Overlap.Passages);
    }

    [Theory]
    [InlineData(1 << 10)]
    [InlineData(1 << 27)]
    public void A_crowd_is_cut_to_its_oldest_live_items_and_the_answer_says_so(int segmentSize)
    {
        string footer = Texts.Fresh(-1, 25);
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(crowdLimit: 10), SmallSegments with { SegmentSize = segmentSize });
        Fill(index, Enumerable.Range(0, 10).Select(Item));
        Assert.Equal((10, false), (index.FindPassages(footer).Count, index.FindPassages(footer).IsCapped));

        Fill(index, Enumerable.Range(10, 290).Select(Item), itemsACommit: 70);
        AssertFinds(first: 0);
        index.DeleteMany(Enumerable.Range(0, 65).Select(number => Item(number).Key));
        AssertFinds(first: 65);
        index.Compact();
        AssertFinds(first: 65);

        Assert.False(index.FindPassages(Texts.Fresh(250)).IsCapped);
        Assert.Equal(Item(299).Key, index.AddIfUnique("copy", Item(299).Value).DuplicateOf);
        Assert.Equal(11 * 10 / 2, index.Pairs().Count(pair => !pair.IsCapped));
        Assert.InRange(index.Pairs().Count(pair => pair.IsCapped), 224 * 10, 224 * 11);

        KeyValuePair<string, string> Item(int number) => new($"k{number:000}", $"{Texts.Fresh(number)}\n{footer}");

        void AssertFinds(int first)
        {
            long before = index.GetStatistics().Scored;
            PassageMatches found = index.FindPassages(Item(250).Value);
            Assert.Equal([Item(250).Key, .. Enumerable.Range(first, 10).Select(number => Item(number).Key)], found.Select(match => match.Key));
            Assert.Equal((true, 11), (found.IsCapped, index.GetStatistics().Scored - before));
        }
    }

    [Theory]
    [InlineData("a ")]
    [InlineData("的")]
    [InlineData("to be or not to be that is the question ")]
    public void Repetitive_text_gives_one_passage_from_a_linear_number_of_dots(string unit)
    {
        // Pairing every repeat with every other would take some ten billion steps.
        string text = string.Concat(Enumerable.Repeat(unit, 200_000 / unit.Length)).Trim();

        Overlap overlap = Default.Explain(text, text[..(text.Length / unit.Length / 2 * unit.Length)]).Overlap;

        Assert.Equal((1, 1, 1), (overlap.Share, overlap.StoredShare, overlap.Passages.Count));
    }

    [Fact]
    public void A_comparison_that_was_cancelled_leaves_the_next_one_right()
    {
        string text = Texts.Fresh(1, 3000);
        using var index = SimilarityIndex.Create(IndexPath, Default, Relaxed);
        index.Upsert("long", text);
        var aligner = (LshIndex.Spaces.Sketcher<string>)Default.Scheme.CreateSketcher();
        aligner.Sketch(text);
        byte[] content = aligner.Content.ToArray();

        Assert.Throws<OperationCanceledException>(() => ((LshIndex.Spaces.IAligner)aligner).Align(content, new CancellationToken(true)));
        Assert.Equal(1, aligner.Score([], content));
        Assert.Throws<OperationCanceledException>(() => ((LshIndex.Spaces.IAligner)aligner).Align(content, new CancellationToken(true)));
        Assert.Equal(1, aligner.Score([], content));
        Assert.Throws<OperationCanceledException>(() => index.Query(text, null, new CancellationToken(true)));
    }

    [Fact]
    public void A_long_stored_text_needs_more_phrases_than_a_short_one()
    {
        // Five long words in a row make three phrases. The rest is short words, with too many edits for a full run.
        string[] words = [.. Enumerable.Range(0, 60).Select(number => number < 8 ? $"word{number}" : $"w{number}")];
        string passage = string.Join(' ', words);
        Assert.All([(3_900, 4, false), (3_900, 5, true), (4_000, 5, true), (32_000, 5, false), (32_000, 6, true)], ((int Filler, int Long, bool IsFound) trial) =>
        {
            string edited = string.Join(' ', words.Select((word, i) => i == 10 || i % 15 == 14 || (i >= trial.Long && i < 8) ? "x" : word));
            using var index = SimilarityIndex.Create(PathOf($"{trial}"), Default, Relaxed);
            index.Upsert("book", $"{Texts.Fresh(1, trial.Filler)} {passage}");

            Assert.Equal((trial.IsFound, trial.IsFound), (index.Query(edited).Count == 1, Default.Explain(edited, index.Single().Value).IsMatch));
        });
    }

    [Fact]
    public void An_oversized_text_and_settings_that_make_no_sense_are_refused_by_name()
    {
        Assert.Contains("4194304", Assert.Throws<ArgumentException>(() => Default.Validate(new string('a', (1 << 22) + 1))).Message);
        Assert.Contains("min-words", Assert.ThrowsAny<ArgumentException>(() => Space.Passages(minWords: 4)).Message);
        Assert.Contains("threshold", Assert.ThrowsAny<ArgumentException>(() => Space.Passages(1.5)).Message);
        Assert.Contains("crowd-limit", Assert.ThrowsAny<ArgumentException>(() => Space.Passages(crowdLimit: 0)).Message);
        Assert.Contains("recall", Assert.ThrowsAny<ArgumentException>(() => Space.Passages(options: new() { Recall = 0.9 })).Message);
        Assert.Contains("store", Assert.ThrowsAny<ArgumentException>(() => Space.Passages(options: new() { StoreContent = false })).Message);
        using var texts = NewTextIndex();
        Assert.Contains("text space", Assert.Throws<NotSupportedException>(() => texts.FindPassages("any")).Message);
    }

    [Fact]
    public void Matches_and_pairs_compare_print_and_serialise_as_they_did_without_passages()
    {
        using var index = SimilarityIndex.Create(IndexPath, Default, Relaxed);
        index.UpsertMany([new("a", Texts.Fresh(1)), new("b", Texts.Fresh(1))]);
        (Match match, Pair pair) = (index.QueryByKey("a")[0], index.Pairs().Single());

        Assert.Contains(match, new HashSet<Match> { new("a", 1) });
        Assert.Contains(pair, new HashSet<Pair> { new("a", "b", 1) });
        Assert.Equal("Match { Key = a, Score = 1 } Pair { A = a, B = b, Score = 1 }", $"{match} {pair}");
        Assert.Equal("""[{"Key":"a","Score":1},{"A":"a","B":"b","Score":1}]""", JsonSerializer.Serialize<object[]>([new Match("a", 1), new Pair("a", "b", 1)]));
    }
}
