using System.Text;
using System.Text.RegularExpressions;
using static LshIndex.Documents.Tests.Samples;

namespace LshIndex.Documents.Tests;

public sealed class FormatTests
{
    public static TheoryData<string> SavedByOthers =>
        [.. Directory.GetFiles(Fixture(""), "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Fixture(""), path))
            .Where(name => Path.GetDirectoryName(name) != "" && !name.EndsWith("plain.txt", StringComparison.Ordinal))];

    [Theory]
    [MemberData(nameof(SavedByOthers))]
    public void One_text_has_the_same_words_in_every_format(string name)
    {
        string plain = File.ReadAllText(Path.Combine(Path.GetDirectoryName(Fixture(name)), "plain.txt"));
        Assert.Equal(Words(plain), Words(DocumentText.ReadFile(Fixture(name)).Text));

        static string Words(string text) => Regex.Replace(text.Normalize(NormalizationForm.FormKC), @"\W+", " ").Trim();
    }

    [Theory]
    [InlineData("road/libreoffice.pdf", "scan0001", DocumentKind.Pdf)]
    [InlineData("road/libreoffice.rtf", "letter.doc", DocumentKind.Rtf)]
    [InlineData("road/libreoffice.odt", "", DocumentKind.Odt)]
    [InlineData("road/pandoc.docx", "LETTER.DOC", DocumentKind.Docx)]
    [InlineData("road/pandoc.html", "export.doc", DocumentKind.Html)]
    [InlineData("road/plain.txt", "notes.pdf", DocumentKind.Text)]
    public void Content_outranks_a_name(string fixture, string name, DocumentKind kind) =>
        Assert.Equal(kind, DocumentText.Read(new MemoryStream(File.ReadAllBytes(Fixture(fixture))), name).Kind);

    [Fact]
    public void A_Word_file_reads_as_it_would_with_its_changes_accepted()
    {
        byte[] file = Docx(
            "<w:p><w:r><w:t>Clo</w:t></w:r><w:r><w:t>sed</w:t><w:tab/><w:t>till</w:t><w:br/></w:r><w:del><w:r><w:delText>Monday</w:delText></w:r></w:del>"
                + "<w:moveFrom><w:r><w:t>moved</w:t></w:r></w:moveFrom><w:ins><w:r><w:t>Friday</w:t><w:instrText>PAGEREF x</w:instrText></w:r></w:ins></w:p>"
                + $"<mc:AlternateContent><mc:Choice Requires='w'>{Paragraph("Box")}</mc:Choice><mc:Fallback>{Paragraph("Box")}</mc:Fallback></mc:AlternateContent>"
                + "<w:altChunk r:id='aFChunk'/>",
            "",
            ("aFChunk", "chunk.dat", "<p>Pasted <b>page</b>"),
            ("header", "header1.xml", $"<w:hdr {WordNames}>{Paragraph("Head")}</w:hdr>"),
            ("footnotes", "footnotes.xml",
                $"<w:footnotes {WordNames}><w:footnote>{Paragraph("Note")}</w:footnote></w:footnotes>"),
            ("hyperlink", "mailto:not an address", null));
        Assert.Equal("Closed till\nFriday\nBox\nPasted page\nNote\nHead", TextOf(file, "a.docx"));
    }

    [Fact]
    public void An_OpenDocument_text_leaves_out_comments_and_deletions() => Assert.Equal(
        "Closed till\nFriday",
        TextOf(Odt("<text:tracked-changes><text:p>Monday</text:p></text:tracked-changes><text:p>Clo<text:span>sed</text:span><text:s/>till"
            + "<office:annotation><text:p>Sure?</text:p></office:annotation><text:line-break/>Friday</text:p>"), "a.odt"));

    [Theory]
    [InlineData(@"don\uc0\u8217 t \u1055 \u1088 \u1080 ", "don’t При")]
    [InlineData(@"caf\u233\'e9 \u-10179?\u-8704? \{a\\b\}", @"café 😀 {a\b}")]
    [InlineData(@"{\fonttbl{\f1\fcharset204 A;}{\f2\fcharset128 B;}}\'e9 {\f1\'c4\'e0} {\f2\'95\'5c} \'e9", "é Да 表 é")]
    [InlineData(@"\ansicpg1253 \'e1\par b\tab c\emdash d", "α\nb c—d")]
    [InlineData(@"a{\*\unknown x}{\pict\bin3 }}}}{\deleted old}{\field{\*\fldinst HYPERLINK x}{\fldrslt b}}", "ab")]
    [InlineData(@"{\header Head\par}{\headerf Head\par}a{\footnote Note} b", "a b\nHead\nNote")]
    [InlineData(@"\ansicpg1251{\fonttbl{\f0\fcharset204 A;}{\f1\fcharset0 B;}}\f0\'e4\'e0 \f1 caf\'e9", "да café")]
    [InlineData(@"a\u8212\emdash b\u128512?{\upr{?}{\*\ud\u1078?}}", "a—b😀ж")]
    [InlineData(@"So {\mmath{\*\moMathPara{\moMathParaPr{\mjc center}}{\*\moMath{\mr\mscr0 x=2}}}{\mmathPict{\pict 00}}}", "So x=2")]
    public void Rich_text_gives_its_characters(string body, string text) =>
        Assert.Equal(text, TextOf(Utf8($@"{{\rtf1\ansi {body}}}"), "a.rtf"));

    [Fact]
    public void A_PDF_gives_its_running_lines_once_and_mends_broken_words() => Assert.Equal(
        "Report\nAn example is well-\nknown, and an example\nhelps: well-known\nPage 1\nSecond\nThird",
        TextOf(PdfOf(
            Lines("Report", "An exam-", "ple is well-", "known, and an example", "helps: well-known", "Page 1"),
            Lines("Report", "Second", "Page 2"),
            Lines("Report", "Third", "Page 3")), "a.pdf"));

    [Fact]
    public void Words_that_only_their_places_set_apart_are_apart() =>
        Assert.Equal("Two words", TextOf(PdfOf("BT /F 10 Tf 50 700 Td [(T) 80 (wo) -280 (w) -20 (ords)] TJ ET"), "a.pdf"));

    [Fact]
    public void Two_copies_of_a_form_differ_in_what_was_typed()
    {
        byte[] form = PdfOf([PdfStream(Lines("Name:"))], "/Annots [4 0 R 6 0 R]", "<< /Subtype /Widget /Parent 5 0 R >>",
            "<< /V (Ann Patel) >>", "<< /Subtype /Widget /V /Off >>");
        Assert.Equal("Name:\nAnn Patel", TextOf(form, "a.pdf"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("Scanned with a telephone")]
    public void A_scan_is_named_even_if_it_has_a_stamp(string stamp)
    {
        string picture = PdfStream("x", "/Subtype /Image /Width 1 /Height 1 /BitsPerComponent 8 /ColorSpace /DeviceGray");
        byte[] Scan(string text) => PdfOf([PdfStream($"q 600 0 0 800 0 0 cm /X4 Do Q {Lines(text)}")], "", picture);
        DocumentException refusal = Refusal(Scan(stamp), "a.pdf");
        Assert.Equal((DocumentProblem.Scanned, true), (refusal.Problem, refusal.Message.Contains("is scanned")));

        string recognised = string.Join(' ', Enumerable.Repeat("recognised", 12));
        Assert.Equal(recognised, TextOf(Scan(recognised), "a.pdf"));
    }

    [Fact]
    public void What_needs_a_password_is_named()
    {
        (byte[] File, string Name)[] locked =
        [
            (File.ReadAllBytes(Fixture("encrypted.pdf")), "a.pdf"),
            ([0xD0, 0xCF, 0x11, 0xE0, .. Encoding.Unicode.GetBytes("EncryptedPackage")], "a.docx"),
            (Odt("", manifest: "<file-entry><encryption-data/></file-entry>"), "a.odt"),
            (Utf8(Mail("encrypted", "Content-Type: application/pgp-encrypted\n\nVersion: 1")), "a.eml"),
        ];
        Assert.All(locked, file => Assert.Equal(DocumentProblem.Encrypted, Refusal(file.File, file.Name).Problem));

        // One that only forbids printing opens for anyone.
        Assert.Equal("Locked.", DocumentText.ReadFile(Fixture("restricted.pdf")).Text);
    }
}
