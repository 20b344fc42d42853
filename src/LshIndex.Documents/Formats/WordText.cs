using System.IO.Compression;
using System.Xml;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>The text of a DOCX file with its changes accepted: the body, then the notes, headers and footers.</summary>
internal static class WordText
{
    private static readonly string[] OtherKinds = ["footnotes", "endnotes", "header", "footer"];

    public static string Extract(Stream source, Budget budget)
    {
        RefuseCompoundFile(source, budget);
        source.Position = 0;
        using ZipArchive zip = PackedXml.Open(source, budget);
        var parts = new OfficeParts(zip, budget);
        string main = parts.LinksOf("").Find(link => link.Kind == "officeDocument")?.Target
            ?? throw new InvalidDataException("There is no main part.");
        if (!parts.TypeOf(main).Contains("word", StringComparison.OrdinalIgnoreCase))
        {
            throw new InvalidDataException("Its main part is no Word document.");
        }

        List<PartLink> links = parts.LinksOf(main);
        ILookup<string?, PartLink> linksById = links.ToLookup(link => link.Id);
        var text = new TextBuilder(budget);
        PackedXml.Read(parts.Open(main), text, budget, xml =>
        {
            if (xml.LocalName == "altChunk" && linksById[IdOf(xml)].FirstOrDefault() is { } chunk)
            {
                text.AppendLines(Embedded(parts, chunk.Target, budget));
            }

            return RoleOf(xml, text);
        });

        // First, odd and even pages often have the same header.
        IEnumerable<string> others = from kind in OtherKinds from link in links where link.Kind == kind select link.Target;
        foreach (string other in others.Distinct().Select(part => TextOf(parts.Open(part), budget)).Distinct())
        {
            text.AppendLines(other);
        }

        return text.ToString();
    }

    private static void RefuseCompoundFile(Stream source, Budget budget)
    {
        Span<byte> start = stackalloc byte[4];
        source.ReadExactly(start);
        if (start.SequenceEqual(Signatures.CompoundFile))
        {
            throw budget.Hold(source).AsSpan().IndexOf("E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0"u8) >= 0
                ? new DocumentException(
                    DocumentProblem.Encrypted, "The DOCX file is encrypted. Save a copy without the password.")
                : new DocumentException(DocumentProblem.Unsupported, "The file is in Word's old format. Save it as DOCX.");
        }
    }

    private static string TextOf(Stream part, Budget budget)
    {
        var text = new TextBuilder(budget);
        PackedXml.Read(part, text, budget, xml => RoleOf(xml, text));
        return text.ToString();
    }

    private static Role RoleOf(XmlReader xml, TextBuilder text)
    {
        if (xml.LocalName == "noBreakHyphen")
        {
            text.Append("-");
        }

        // A text box is saved twice, the second time as a fallback.
        return xml.LocalName switch
        {
            "t" => Role.Text,
            "p" or "br" or "cr" => Role.Break,
            "tab" or "ptab" => Role.Space,
            "del" or "moveFrom" or "Fallback" or "pPr" => Role.Hidden,
            _ => Role.None,
        };
    }

    private static string? IdOf(XmlReader xml)
    {
        string? id = null;
        while (xml.MoveToNextAttribute())
        {
            id = xml.LocalName == "id" ? xml.Value : id;
        }

        xml.MoveToElement();
        return id;
    }

    // Generators often put the whole of the content in as a page, an RTF text or another DOCX file.
    private static string Embedded(OfficeParts parts, string part, Budget budget)
    {
        using Stream packed = parts.Open(part);
        using MemoryStream content = budget.Hold(packed);
        DocumentKind kind = DocumentText.Detect(content.AsSpan(), part)
            ?? (parts.TypeOf(part).Contains("html", StringComparison.Ordinal) ? DocumentKind.Html : DocumentKind.Text);
        return budget.Nested(() => DocumentText.Read(kind, content, DocumentOptions.Default, budget).Text);
    }
}
