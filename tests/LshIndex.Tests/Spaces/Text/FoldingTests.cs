using System.Globalization;
using System.Text;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Tests.Spaces;

public class FoldingTests
{
    // Blocks that folding treats alike in Unicode 15 and its successors, since the runtime may know any of them.
    private static readonly (int First, int Last)[] SettledRanges =
    [
        (0, 0x88F), (0x900, 0x1AC0), (0x1D00, 0x2E5D), (0x3000, 0x33FF), (0xAC00, 0xD7A3), (0xF900, 0xFDCF), (0xFDF0, 0xFFFD), (0x10400, 0x1044F),
        (0x1D100, 0x1D7FF), (0x1F100, 0x1F2FF), (0x2F800, 0x2FA1D), (0xE0001, 0xE007F),
    ];

    internal static string Fold(string text, TextFolding folding = TextFolding.Default, int revision = 1)
    {
        Buffer<byte> bytes = new(), folded = new();
        Wtf8.Encode(text, bytes);
        new TextFolder(folding, revision).Fold(bytes.Span, folded);
        return Wtf8.Decode(folded.Span);
    }

    /// <summary>The definition, for text that is already decomposed.</summary>
    internal static string FoldByDefinition(string decomposed, TextFolding folding = TextFolding.Default) => string.Join(' ', string.Concat(
        decomposed.EnumerateRunes().Select(rune =>
            Rune.IsSeparator(rune) || Rune.IsControl(rune) || (Rune.IsPunctuation(rune) && !folding.HasFlag(TextFolding.KeepPunctuation)) ? " "
            : Rune.GetUnicodeCategory(rune) == UnicodeCategory.Format ? ""
            : (folding.HasFlag(TextFolding.KeepCase) ? rune : Lower(rune)).ToString())).Split(' ', StringSplitOptions.RemoveEmptyEntries));

    [SkippableFact]
    public void Each_code_point_folds_as_the_runtime_says()
    {
        SkipWithoutNormalization();
        foreach (int codePoint in SettledRanges.SelectMany(range => Enumerable.Range(range.First, range.Last - range.First + 1)))
        {
            string text = $"a{char.ConvertFromUtf32(codePoint)}\u0323b";
            Assert.Equal(FoldByDefinition(text.Normalize(NormalizationForm.FormKD)), Fold(text));
        }
    }

    [SkippableTheory]
    [InlineData(TextFolding.Default)]
    [InlineData(TextFolding.KeepCase)]
    [InlineData(TextFolding.KeepPunctuation)]
    public void Mixtures_of_marks_spaces_and_scripts_fold_as_the_runtime_says(TextFolding folding)
    {
        SkipWithoutNormalization();
        string[] pieces =
        [
            "A", "z", " ", ", ", "The Quick -- Brown; Fox jumps", "\u0301", "\u0323", "\u0327", "\u0345", "\u0344", "\u0F73", "\u200D", "\u00AD", "\u00A0",
            "É", "ệ", "ﬁ", "´", "“", "한", "ガ", "ｶﾞ", "Σ", "İ", "㈝", "ﷺ", "😀", "𝐀",
        ];
        var random = new Random(1);
        for (int round = 0; round < 3000; round++)
        {
            string text = string.Concat(random.GetItems(pieces, random.Next(30)));
            Assert.Equal(FoldByDefinition(text.Normalize(NormalizationForm.FormKD), folding), Fold(text, folding));
        }
    }

    [Theory]
    [InlineData("Crème Brûlée, Ångström", "creme brulee angstrom")]
    [InlineData("Tiếng Việt", "tieng viet")]
    [InlineData("Ἀθῆναι", "αθηναι")]
    [InlineData("שָׁלוֹם", "שלום")]
    [InlineData("مُحَمَّد", "محمد")]
    public void Accents_are_stripped_on_request(string text, string expected) => Assert.Equal(expected, Fold(text, TextFolding.StripAccents));

    [Theory]
    [InlineData("हिन्दी किताब ज़रूर")]
    [InlineData("น้ำผึ้งที่ดี")]
    [InlineData("がぎぐパピプ")]
    [InlineData("a ≠ b")]
    public void Marks_that_spell_are_not_accents(string text) => Assert.Equal(Fold(text), Fold(text, TextFolding.StripAccents));

    [Fact]
    public void Lone_surrogates_stay_apart() => Assert.Equal("a\uD800 b\uDC01", Fold("A\uD800, B\uDC01"));

    // Unicode has this pair, and Wine's table lacks it.
    private static Rune Lower(Rune rune) => rune.Value == 'ẞ' ? new Rune('ß') : Rune.ToLowerInvariant(rune);

    private static void SkipWithoutNormalization() => Skip.If("ﬁ".Normalize(NormalizationForm.FormKD) != "fi", "This runtime cannot normalise.");
}
