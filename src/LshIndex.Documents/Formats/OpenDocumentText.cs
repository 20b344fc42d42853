using System.IO.Compression;
using System.Xml;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>The text of an ODT file: its body with the notes, then its headers and footers.</summary>
internal static class OpenDocumentText
{
    public static string Extract(Stream source, Budget budget)
    {
        var text = new TextBuilder(budget);
        using (var manifest = new ZipArchive(source, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (manifest.GetEntry("META-INF/manifest.xml") is { } entry)
            {
                budget.CheckExpanded(entry.Length);
                PackedXml.Read(entry.Open(), text, budget, RefuseEncryption);
            }
        }

        using ZipArchive zip = PackedXml.Open(source, budget);
        ZipArchiveEntry content = zip.GetEntry("content.xml") ?? throw new InvalidDataException("There is no content.xml.");
        PackedXml.Read(content.Open(), text, budget, RoleOf);
        if (zip.GetEntry("styles.xml") is { } styles)
        {
            PackedXml.Read(styles.Open(), text, budget, RoleOf);
        }

        return text.ToString();
    }

    private static Role RefuseEncryption(XmlReader xml) => xml.LocalName == "encryption-data"
        ? throw new DocumentException(DocumentProblem.Encrypted, "The ODT file is encrypted. Save a copy without the password.")
        : Role.None;

    private static Role RoleOf(XmlReader xml) => xml.LocalName switch
    {
        "p" or "h" => Role.Paragraph,
        "line-break" => Role.Break,
        "s" or "tab" => Role.Space,
        "tracked-changes" or "annotation" or "note-citation" or "binary-data" or "desc" or "page-number" => Role.Hidden,
        "title" when xml.NamespaceURI.Contains("svg", StringComparison.Ordinal) => Role.Hidden,
        _ => Role.None,
    };
}
