using System.Text;

namespace LshIndex.Tests.Spaces;

public sealed class RevisedFoldingTests : IndexTest
{
    [Theory]
    [InlineData("Große Straße", "GROSSE STRAẞE")]
    [InlineData("Ο δρόμος της πόλης", "Ο ΔΡΟΜΟΣ ΤΗΣ ΠΟΛΗΣ")]
    [InlineData("Μάιος, καΐκι", "ΜΑΪΟΣ, ΚΑΪΚΙ")]
    [InlineData("ἐν ἀρχῇ ἦν ὁ λόγος", "ΕΝ ΑΡΧΗΙ ΗΝ Ο ΛΟΓΟΣ")]
    [InlineData("Işıklı caddesi", "IŞIKLI CADDESİ")]
    [InlineData("ᲀᲁᲂᲃᲄᲅᲆᲇᲈ", "ВДОСТТЪѢꙊ")]
    public void Letter_case_is_no_difference_unless_it_is_kept(string a, string b)
    {
        Assert.Equal(Fold(a), Fold(b));
        Assert.Equal(Fold(a, TextFolding.StripAccents), Fold(b, TextFolding.StripAccents));
        Assert.NotEqual(FoldingTests.Fold(a), FoldingTests.Fold(b));
        Assert.Equal(FoldingTests.Fold(a, TextFolding.KeepCase), Fold(a, TextFolding.KeepCase));
    }

    [Theory]
    [InlineData("I ❤ it", "I ❤\uFE0F it")]
    [InlineData("葛城", "葛\U000E0100城")]
    [InlineData("ذهب الولد", "ذهـب الولـــد")]
    [InlineData("کتابخانه ملی", "كتابخانه ملي")]
    [InlineData("ﮐﯽ", "كي")]
    [InlineData("重建海堤", "重建\n海堤")]
    [InlineData("重建海堤", "重建 \r\n\u3000\u3000海堤")]
    [InlineData("了。「工程」", "了。\n「工程\u2028」")]
    [InlineData("2024年于5月", "2024\n年于\n5月")]
    [InlineData("がき", "か\u3099\nき")]
    [InlineData("น้ำผึ้งที่ดี", "น้ำผึ้ง\nที่ดี")]
    public void Ornaments_keyboards_and_wrapping_are_no_difference(string a, string b)
    {
        foreach (TextFolding folding in Enum.GetValues<TextFolding>())
        {
            Assert.Equal(Fold(a, folding), Fold(b, folding));
        }

        Assert.NotEqual(FoldingTests.Fold(a, TextFolding.KeepPunctuation), FoldingTests.Fold(b, TextFolding.KeepPunctuation));
    }

    [Theory]
    [InlineData("café\nnoir, żółw í")]
    [InlineData("한국어\n문장")]
    [InlineData("使用\nLinux\n系统")]
    [InlineData("重建 海堤")]
    [InlineData("\n重建，\n海堤\n")]
    [InlineData("é 12\n34")]
    [InlineData("θ\u0302 й")]
    public void Other_text_folds_as_in_revision_1(string text) => Assert.Equal(FoldingTests.Fold(text), Fold(text));

    [Fact]
    public void Every_letter_folds_as_its_capital_does()
    {
        foreach (Rune letter in Enumerable.Range(0x80, 0x2000).Where(Rune.IsValid).Select(value => new Rune(value)))
        {
            // Unicode 16 added these.
            Rune capital = Rune.ToUpperInvariant(letter);
            if (capital.Value is not (0x1C89 or 0xA7CB or 0xA7DC))
            {
                Assert.Equal(Fold($"a{capital}b"), Fold($"a{letter}b"));
            }
        }
    }

    [Fact]
    public void Ascii_folds_alike_in_both_revisions()
    {
        var random = new Random(1);
        foreach (TextFolding folding in Enum.GetValues<TextFolding>())
        {
            string text = string.Concat(Enumerable.Range(0, 5000).Select(_ => (char)random.Next(128)));
            Assert.Equal(FoldingTests.Fold(text, folding), Fold(text, folding));
        }
    }

    [Theory]
    [InlineData("old", "new")]
    [InlineData("new", "old")]
    public void Indexes_of_both_revisions_merge_into_the_newer(string first, string second)
    {
        foreach ((string name, int revision, string text) in new[] { ("old", 1, "Große Straße"), ("new", 2, "GROSSE STRASSE") })
        {
            using var index = SimilarityIndex.Create(PathOf(name), Space.Text(options: new() { Revision = revision }));
            index.Upsert(name, text);
        }

        SimilarityIndex.Merge(IndexPath, [PathOf(first), PathOf(second)]);

        using var merged = SimilarityIndex.OpenRead<string>(IndexPath);
        Assert.Equal([new Pair("new", "old", 1)], merged.Pairs());
        Assert.Equal("2", merged.Space.Settings["revision"]);
    }

    private static string Fold(string text, TextFolding folding = TextFolding.Default) =>
        FoldingTests.Fold(text, folding, revision: 2);
}
