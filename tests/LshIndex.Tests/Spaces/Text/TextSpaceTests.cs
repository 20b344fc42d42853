using System.Text;
using LshIndex.Spaces;
using LshIndex.Spaces.Text;

namespace LshIndex.Tests.Spaces;

public class TextSpaceTests
{
    private const string Hamlet = "To be, or not to be, that is the question";

    [Theory]
    [InlineData("abcab", "chars:2", 3)]
    [InlineData(Hamlet, "chars:3", 32)]
    [InlineData(Hamlet, "words:2", 8)]
    [InlineData("ox", "chars:5", 1)]
    [InlineData("an ox", "words:3", 1)]
    [InlineData("東京タワーへGo now", "words:1", 8)]
    [InlineData("がか", "words:1", 2)]
    [InlineData("น้ำดี", "words:1", 3)]
    [InlineData("한국어 사전", "words:1", 2)]
    public void A_text_has_the_shingles_counted_by_hand(string text, string shingle, int expected)
    {
        var reader = new ShingleReader(Shingle.Parse(shingle), new TextFolder(TextFolding.Default), 0);
        reader.Open(Encoding.UTF8.GetBytes(text));
        Assert.Equal(expected, reader.Read().ToArray().Distinct().Count());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void Word_scores_equal_brute_force(int length)
    {
        Space<string> space = Space.Text(shingle: Shingle.Words(length));
        var random = new Random(length);
        string[] vocabulary = ["a", "b", "ab", "straße", "antidisestablishment"];
        for (int round = 0; round < 200; round++)
        {
            string[] a = random.GetItems(vocabulary, random.Next(1, round * 3 + 2)), b = random.GetItems(vocabulary, random.Next(1, 40));
            Assert.Equal(Sketches.Jaccard(Shingles(a), Shingles(b)), space.Explain(string.Join(' ', a), string.Join(", ", b)).Score);
        }

        IEnumerable<string> Shingles(string[] words) =>
            Enumerable.Range(0, Math.Max(1, words.Length - length + 1)).Select(start => string.Join(' ', words.Skip(start).Take(length)));
    }

    [Fact]
    public void One_changed_character_in_a_script_without_spaces_matches_in_word_mode()
    {
        string text = string.Concat(Enumerable.Range(0x4E00, 100).Select(c => (char)c));
        Assert.Equal(95 / 101.0, Space.Text(shingle: Shingle.Words(3)).Explain(text, text.Replace(text[50], '猫')).Score);
    }

    [Theory]
    [InlineData("")]
    [InlineData("   ")]
    [InlineData("?!")]
    [InlineData("\u200B\u00AD“”")]
    public void Text_that_folds_to_nothing_has_no_signature_but_keeps_its_content(string text)
    {
        Assert.True(Space.Text().Holding(text).Signature.IsEmpty);
        Assert.True(Space.Text(shingle: Shingle.Words(2)).Holding(text).Signature.IsEmpty);
        Assert.Equal(text, Space.Text().RoundTrip(text));
    }

    [Fact]
    public void Lone_surrogates_survive_and_differ()
    {
        Assert.Equal("\uDC00a\uD800", Space.Text().RoundTrip("\uDC00a\uD800"));
        Assert.Equal(0, Space.Text().Explain("a\uD800", "a\uD801").Score);
    }

    [Fact]
    public void A_hundred_thousand_one_shingle_texts_share_no_signature()
    {
        Sketcher<string> sketcher = Space.Text().Holding("");
        HashSet<Guid> starts = [];
        for (int i = 0; i < 100_000; i++)
        {
            sketcher.Sketch($"{i:D5}");
            Assert.True(starts.Add(new Guid(sketcher.Signature[..16])));
        }
    }

    [Theory]
    [InlineData("chars:5")]
    [InlineData("words:2")]
    public void Sketching_and_scoring_allocate_nothing(string shingle) =>
        Assert.Equal(0, Space.Text(shingle: Shingle.Parse(shingle)).AllocatedBy(Hamlet, "ox", "“Crème” ệ 東京 한국", string.Join(' ', Enumerable.Range(0, 3000))));

    [Fact]
    public void A_text_past_the_limit_is_refused() =>
        Assert.Contains("64 MiB", Assert.Throws<ArgumentException>(() => Space.Text().Explain("a", new string('東', (Limits.ItemBytes / 3) + 1))).Message);

    [Theory]
    [InlineData("StripAccents, KeepCase", "keep-case,strip-accents")]
    [InlineData("keep-punctuation", "keep-punctuation")]
    [InlineData("Default", "default")]
    public void Folding_has_one_canonical_spelling(string given, string expected) => Assert.Equal(expected, Space.FromSettings([new("folding", given)]).Settings["folding"]);

    [Fact]
    public void An_unknown_folding_is_refused()
    {
        Assert.Contains("keepcaes", Assert.ThrowsAny<ArgumentException>(() => Space.FromSettings([new("folding", "keepcaes")])).Message);
        Assert.ThrowsAny<ArgumentException>(() => Space.Text(folding: (TextFolding)8));
    }
}
