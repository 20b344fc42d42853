using System.Xml;
using DocumentFormat.OpenXml.Packaging;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>The text of a DOCX file with its changes accepted: the body, then the notes, headers and footers.</summary>
internal static class WordText
{
    public static string Extract(Stream source, Budget budget)
    {
        RefuseCompoundFile(source, budget);
        PackedXml.Open(source, budget).Dispose();
        source.Position = 0;

        // The SDK finds the parts. Its tree of elements would take many times their size, so they are streamed.
        using WordprocessingDocument package = WordprocessingDocument.Open(source, isEditable: false);
        MainDocumentPart main = package.MainDocumentPart ?? throw new InvalidDataException("There is no main part.");
        var text = new TextBuilder(budget);
        PackedXml.Read(main.GetStream(FileMode.Open, FileAccess.Read), text, budget, xml =>
        {
            if (xml.LocalName == "altChunk")
            {
                text.AppendLines(Embedded(main, xml, budget));
            }

            return RoleOf(xml, text);
        });

        // First, odd and even pages often have the same header.
        OpenXmlPart?[] others = [main.FootnotesPart, main.EndnotesPart, .. main.HeaderParts, .. main.FooterParts];
        foreach (string other in others.OfType<OpenXmlPart>().Select(part => TextOf(part, budget)).Distinct())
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

    private static string TextOf(OpenXmlPart part, Budget budget)
    {
        var text = new TextBuilder(budget);
        PackedXml.Read(part.GetStream(FileMode.Open, FileAccess.Read), text, budget, xml => RoleOf(xml, text));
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

    // Generators often put the whole of the content in as a page, an RTF text or another DOCX file.
    private static string Embedded(MainDocumentPart main, XmlReader xml, Budget budget)
    {
        string? id = null;
        while (xml.MoveToNextAttribute())
        {
            id = xml.LocalName == "id" ? xml.Value : id;
        }

        xml.MoveToElement();
        if (id is null || !main.TryGetPartById(id, out OpenXmlPart? part))
        {
            return "";
        }

        using Stream packed = part.GetStream(FileMode.Open, FileAccess.Read);
        using MemoryStream content = budget.Hold(packed);
        DocumentKind kind = DocumentText.Detect(content.AsSpan(), part.Uri.OriginalString)
            ?? (part.ContentType.Contains("html", StringComparison.Ordinal) ? DocumentKind.Html : DocumentKind.Text);
        return budget.Nested(() => DocumentText.Read(kind, content, DocumentOptions.Default, budget).Text);
    }
}
