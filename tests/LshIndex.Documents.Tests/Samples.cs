using System.IO.Compression;
using System.Text;

namespace LshIndex.Documents.Tests;

/// <summary>Makes small documents. Those in Fixtures were saved by the programs whose names they have.</summary>
internal static class Samples
{
    public const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public const string WordNames =
        $"xmlns:w='http://schemas.openxmlformats.org/wordprocessingml/2006/main' xmlns:r='{Relationships}' "
        + "xmlns:mc='http://schemas.openxmlformats.org/markup-compatibility/2006'";

    private const string WordType = "application/vnd.openxmlformats-officedocument.wordprocessingml";

    public static string Fixture(string name) =>
        Path.Combine(Repository.Root, "tests", "LshIndex.Documents.Tests", "Fixtures", name);

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    public static string TextOf(byte[] file, string name, DocumentOptions options = null) =>
        DocumentText.Read(new MemoryStream(file), name, options).Text;

    public static DocumentException Refusal(byte[] file, string name, DocumentOptions options = null) =>
        Assert.Throws<DocumentException>(() => TextOf(file, name, options));

    public static byte[] Zip(params (string Name, string Content)[] entries)
    {
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach ((string name, string content) in entries)
            {
                using Stream entry =
                    zip.CreateEntry(name, name == "mimetype" ? CompressionLevel.NoCompression : CompressionLevel.Optimal).Open();
                entry.Write(Utf8(content));
            }
        }

        return file.ToArray();
    }

    /// <summary>A DOCX file. Each part has the kind of its relationship for an id; one without content is external.</summary>
    public static byte[] Docx(string body, string prologue = "", params (string Kind, string Target, string Content)[] parts)
    {
        var inside = parts.Where(part => part.Content is not null).ToArray();
        string types = string.Concat(inside.Select(part =>
            $"<Override PartName='/word/{part.Target}' ContentType='{(part.Kind == "aFChunk" ? "text/html" : $"{WordType}.{part.Kind}+xml")}'/>"));
        return Zip(
        [
            ("[Content_Types].xml", "<Types xmlns='http://schemas.openxmlformats.org/package/2006/content-types'>"
                + "<Default Extension='rels' ContentType='application/vnd.openxmlformats-package.relationships+xml'/>"
                + $"<Override PartName='/word/document.xml' ContentType='{WordType}.document.main+xml'/>{types}</Types>"),
            ("_rels/.rels", Links([("officeDocument", "word/document.xml", "")])),
            ("word/_rels/document.xml.rels", Links(parts)),
            ("word/document.xml", $"{prologue}<w:document {WordNames}><w:body>{body}</w:body></w:document>"),
            .. inside.Select(part => ($"word/{part.Target}", part.Content)),
        ]);

        static string Links((string Kind, string Target, string Content)[] links) =>
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + string.Concat(links.Select(link =>
                $"<Relationship Id='{link.Kind}' Type='{Relationships}/{link.Kind}' Target='{link.Target}'{(link.Content is null ? " TargetMode='External'" : "")}/>"))
            + "</Relationships>";
    }

    public static string Paragraph(string text) => $"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>";

    public static byte[] Odt(string body, string prologue = "", string manifest = "") => Zip(
        ("mimetype", "application/vnd.oasis.opendocument.text"),
        ("META-INF/manifest.xml", $"<manifest>{manifest}</manifest>"),
        ("content.xml", $"{prologue}<office:document-content xmlns:office='urn:oasis:names:tc:opendocument:xmlns:office:1.0' "
            + $"xmlns:text='urn:oasis:names:tc:opendocument:xmlns:text:1.0'><office:body>{body}</office:body></office:document-content>"));

    /// <summary>The operations that draw some lines.</summary>
    public static string Lines(params string[] lines) =>
        $"BT /F 10 Tf 12 TL 50 700 Td {string.Concat(lines.Select(line => $"({line}) Tj T* "))}ET ";

    public static string PdfStream(string content, string entries = "") =>
        $"<< /Length {content.Length} {entries} >>\nstream\n{content}\nendstream";

    public static string Deflated(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            zlib.Write(bytes);
        }

        return Encoding.Latin1.GetString(packed.ToArray());
    }

    public static byte[] PdfOf(params string[] pages) => PdfOf([.. pages.Select(page => PdfStream(page))], "");

    /// <summary>
    /// A PDF with a page for each content stream. The other objects are numbered from 4, and named /X4 and so on.
    /// </summary>
    public static byte[] PdfOf(string[] contents, string pageEntries, params string[] others)
    {
        int first = 4 + others.Length;
        string resources =
            $"/Font << /F 3 0 R >> /XObject << {string.Concat(others.Select((_, i) => $"/X{4 + i} {4 + i} 0 R "))}>>";
        string[] objects =
        [
            "<< /Type /Catalog /Pages 2 0 R >>",
            $"<< /Type /Pages /Count {contents.Length} /Kids [{string.Concat(contents.Select((_, i) => $"{first + (2 * i)} 0 R "))}] >>",
            "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
            .. others,
            .. contents.SelectMany((content, i) => new[]
            {
                $"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Resources << {resources} >> /Contents {first + (2 * i) + 1} 0 R {pageEntries} >>",
                content,
            }),
        ];
        (StringBuilder file, StringBuilder table) =
            (new("%PDF-1.7\n"), new($"xref\n0 {objects.Length + 1}\n0000000000 65535 f \n"));
        for (int i = 0; i < objects.Length; i++)
        {
            table.Append(null, $"{file.Length:D10} 00000 n \n");
            file.Append(null, $"{i + 1} 0 obj\n{objects[i]}\nendobj\n");
        }

        return Encoding.Latin1.GetBytes(
            $"{file}{table}trailer\n<< /Size {objects.Length + 1} /Root 1 0 R >>\nstartxref\n{file.Length}\n%%EOF\n");
    }

    /// <summary>A mail of several parts, each given with its headers.</summary>
    public static string Mail(string kind, params string[] parts) =>
        $"Subject: Road\nMIME-Version: 1.0\nContent-Type: multipart/{kind}; boundary=b\n\n{string.Concat(parts.Select(part => $"--b\n{part}\n"))}--b--\n";
}
