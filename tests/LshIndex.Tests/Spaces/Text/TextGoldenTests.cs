using System.IO.Hashing;
using System.Text;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Tests.Spaces;

/// <summary>The stored form of texts. A failure here means that existing indexes would stop finding their items.</summary>
public class TextGoldenTests
{
    private const string English = "It Is Interesting: \"LIGHT\" Is  Itself Invisible -- Until It Hits Something, Like Dust In A Quiet, Sunlit Room (1 + 1 = 2).";
    private const string Mixed = "İstanbul’da IŞIK; Straße, ﬁancée, Ἀθῆναι, 한국어, 東京のカフェでｶﾞｲﾄﾞを読む, น้ำ, 😀 e\u0301\u0323 so\u00ADft";

    [Theory]
    [InlineData("ox", "chars:5", "default", "836b6596 f51c3dc4 6befb366")]
    [InlineData(English, "chars:5", "default", "6aa74231 594433b4 96d40b3d")]
    [InlineData(English, "chars:10", "keep-case,keep-punctuation", "1fc0d57a c5d1f60a 96d40b3d")]
    [InlineData(English, "words:3", "default", "3234c831 3ce59a1a 96d40b3d")]
    [InlineData(Mixed, "chars:5", "default", "c5a32e89 dee3762e 60d013fc")]
    [InlineData(Mixed, "words:2", "strip-accents", "6ce283c2 352a0300 60d013fc")]
    [InlineData(English, "chars:5", "default", "6aa74231 594433b4 96d40b3d", "2")]
    [InlineData(Mixed, "chars:5", "default", "13a53cfa 596e19fd 60d013fc", "2")]
    [InlineData(Mixed, "words:2", "strip-accents", "2a635e9c ec664d9f 60d013fc", "2")]
    public void Signature_keys_and_content_are_as_recorded(string text, string shingle, string folding, string expected, string revision = "1")
    {
        var space = Space.FromSettings([new("shingle", shingle), new("folding", folding), new("bands", "16"), new("rows", "6"), new("revision", revision)]);
        Assert.Equal(expected, ((Space<string>)space).Digest(text));
    }

    [Theory]
    [InlineData(TextFolding.Default, "35366b24015da9ab")]
    [InlineData(TextFolding.KeepCase | TextFolding.KeepPunctuation | TextFolding.StripAccents, "69271e3c4dae8f36")]
    [InlineData(TextFolding.Default, "ad30a8b08e626334", 2)]
    [InlineData(TextFolding.KeepCase | TextFolding.KeepPunctuation | TextFolding.StripAccents, "fcc049e67909f460", 2)]
    public void All_of_Unicode_folds_as_recorded(TextFolding folding, string expected, int revision = 1)
    {
        Buffer<byte> text = new(), folded = new();
        for (int codePoint = 0; codePoint <= 0x10FFFF; codePoint++)
        {
            CodePoints.Write(codePoint, text);
        }

        new TextFolder(folding, revision).Fold(text.Span, folded);
        Assert.Equal(expected, $"{XxHash3.HashToUInt64(folded.Span):x16}");
    }

    [Theory]
    [InlineData(TextFolding.Default)]
    [InlineData(TextFolding.KeepCase)]
    [InlineData(TextFolding.KeepPunctuation)]
    public void Ascii_of_any_length_folds_by_the_definition(TextFolding folding)
    {
        var random = new Random(2);
        for (int length = 0; length < 600; length++)
        {
            int spaces = random.Next(11);
            string text = string.Concat(Enumerable.Range(0, length).Select(_ => random.Next(10) < spaces ? ' ' : random.Next(150) == 0 ? 'ß' : (char)random.Next(128)));
            Assert.Equal(FoldingTests.FoldByDefinition(text, folding), FoldingTests.Fold(text, folding));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(8)]
    [InlineData(9)]
    public void Shingles_are_hashed_by_the_definition(int length)
    {
        const ulong Key = 0x0123456789ABCDEF;
        var random = new Random(length);
        var reader = new ShingleReader(Shingle.Characters(length), new TextFolder(TextFolding.Default), Key);
        for (int count = 1; count < 700; count += 1 + (count / 20))
        {
            int rarity = 1 << random.Next(1, 10);
            string[] text = [.. Enumerable.Range(0, count).Select(_ => random.Next(rarity) == 0 ? random.GetItems(["ß", "東", "😀"], 1)[0] : $"{(char)random.Next('a', 'z')}")];
            IEnumerable<ulong> expected =
                from start in Enumerable.Range(0, Math.Max(1, count - length + 1))
                let bytes = Encoding.UTF8.GetBytes(string.Concat(text.Skip(start).Take(length)))
                select bytes.Length <= 8 ? Mixer.Mix(BitConverter.ToUInt64([.. bytes, .. new byte[8]]) ^ Key) : XxHash3.HashToUInt64(bytes, (long)Key);

            List<ulong> hashes = [];
            reader.Open(Encoding.UTF8.GetBytes(string.Concat(text)));
            for (ReadOnlySpan<ulong> block; !(block = reader.Read()).IsEmpty;)
            {
                hashes.AddRange(block);
            }

            Assert.Equal(expected, hashes);
        }
    }
}
