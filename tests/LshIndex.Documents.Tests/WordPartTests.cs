using static LshIndex.Documents.Tests.Samples;

namespace LshIndex.Documents.Tests;

/// <summary>The ways in which writers name and link the parts of a DOCX file.</summary>
public sealed class WordPartTests
{
    private const string Strict = "http://purl.oclc.org/ooxml/officeDocument/relationships";

    [Theory]
    [InlineData("/word/document2.xml", "word/document2.xml", "header1.xml", "word/header1.xml")]
    [InlineData("Word/Document2.xml", "word/document2.xml", "/top.xml", "top.xml")]
    [InlineData("./word/document2.xml", @"word\document2.xml", @"..\other\top.xml", @"other\top.xml")]
    [InlineData("word/document2.xml", "word/document2.xml", "t%C3%AAte 1.xml", "word/tête%201.xml")]
    public void A_part_is_found_by_its_link(string mainLink, string main, string headerLink, string header) =>
        Assert.Equal("Body\nHead", TextOf(File(mainLink, main, headerLink, header), "a.docx"));

    [Fact]
    public void A_missing_part_or_another_kind_of_main_part_is_damage()
    {
        Assert.Equal(DocumentProblem.Damaged, Refusal(File("word/document2.xml", "word/document2.xml", "lost.xml", "top.xml"), "a.docx").Problem);
        Assert.Equal(DocumentProblem.Damaged, Refusal(File("top.xml", "word/document2.xml", "", "top.xml"), "a.docx").Problem);
    }

    private static byte[] File(string mainLink, string main, string headerLink, string header) => Zip(
        ("[Content_Types].xml", "<Types><Default Extension='xml' ContentType='application/xml'/>"
            + "<Override PartName='/word/document2.xml' ContentType='application/vnd.ms-word.document.macroEnabled.main+xml'/></Types>"),
        ("_rels/.rels", Link("officeDocument", mainLink)),
        ("word/_rels/document2.xml.rels", Link("header", headerLink)),
        (main, $"<w:document {WordNames}>{Paragraph("Body")}</w:document>"),
        (header, $"<w:hdr {WordNames}>{Paragraph("Head")}</w:hdr>"));

    private static string Link(string kind, string target) =>
        $"<Relationships><Relationship Id='1' Type='{Strict}/{kind}' Target='{target}'/></Relationships>";
}
