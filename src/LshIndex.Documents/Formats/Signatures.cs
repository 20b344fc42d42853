using System.Buffers;
using System.Text;

namespace LshIndex.Documents.Formats;

/// <summary>Tells formats by their first bytes. A name counts only where the bytes do not speak against it.</summary>
internal static class Signatures
{
    private static readonly SearchValues<byte> HeaderNameBytes =
        SearchValues.Create("-_.0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"u8);

    /// <summary>The container of Office's old formats, and of any of its files that has a password.</summary>
    public static ReadOnlySpan<byte> CompoundFile => [0xD0, 0xCF, 0x11, 0xE0];

    public static DocumentKind? Detect(ReadOnlySpan<byte> start, string extension)
    {
        ReadOnlySpan<byte> text = (start.StartsWith("\uFEFF"u8) ? start[3..] : start).TrimStart(" \t\r\n"u8);
        bool isZip = start.StartsWith("PK\x03\x04"u8);
        return extension switch
        {
            _ when start.StartsWith("%PDF-"u8) => DocumentKind.Pdf,
            _ when text.StartsWith(@"{\rtf"u8) => DocumentKind.Rtf,
            _ when isZip && start.IndexOf("mimetypeapplication/vnd.oasis.opendocument.text"u8) == 30 => DocumentKind.Odt,
            _ when isZip && start.IndexOf("word/"u8) >= 0 && start.IndexOf("_rels/"u8) >= 0 && extension != ".zip" =>
                DocumentKind.Docx,
            ".html" or ".htm" or ".xhtml" => DocumentKind.Html,
            ".doc" when isZip => DocumentKind.Docx,
            ".docx" or ".docm" or ".dotx" when isZip || TextEncodings.IsBinary(start) => DocumentKind.Docx,
            ".odt" or ".ott" when isZip || TextEncodings.IsBinary(start) => DocumentKind.Odt,
            ".pdf" when start.IndexOf("%PDF-"u8) is >= 0 and < 1024 || TextEncodings.IsBinary(start) => DocumentKind.Pdf,
            ".mbox" or ".mbx" when text.StartsWith("From "u8) => DocumentKind.Mbox,
            "" when IsMailSeparator(text) => DocumentKind.Mbox,
            ".eml" or ".mht" or ".mhtml" when IsHeader(text) || IsMailSeparator(text) => DocumentKind.Eml,

            // Web applications export pages and archives of pages under Word's extension.
            ".doc" when text.StartsWith("<"u8) => DocumentKind.Html,
            not (".txt" or ".text" or ".md") when IsHeader(text) && IsMail(text) => DocumentKind.Eml,
            _ => null,
        };
    }

    /// <summary>
    /// Whether a line is "From SENDER DATE" above a header. Not every writer escapes a sentence that starts so.
    /// </summary>
    public static bool IsMailSeparator(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith("From "u8) || bytes.IndexOf((byte)'\n') is not (> 0 and < 1024 and int end))
        {
            return false;
        }

        ReadOnlySpan<byte> line = bytes[..end].TrimEnd(" \r"u8);
        bool hasTime = line.IndexOf((byte)':') is > 0 and int colon && char.IsAsciiDigit((char)line[colon - 1]);
        return (hasTime || line is [_, _, _, _] or [_, _, _, _, _, (byte)'-']) && IsHeader(bytes[(end + 1)..]);
    }

    private static bool IsHeader(ReadOnlySpan<byte> line) =>
        line.IndexOfAnyExcept(HeaderNameBytes) is > 0 and int end && line[end] == ':';

    // Maildir's files have no extension. A note that starts with "From:" and "To:" has none of a mail program's own headers.
    private static bool IsMail(ReadOnlySpan<byte> start)
    {
        string head = "\n" + Encoding.Latin1.GetString(start).ReplaceLineEndings("\n").Split("\n\n")[0];
        string[] telling = ["\nMIME-Version:", "\nReceived: from ", "\nReceived: by ", "\nReturn-Path: <"];
        return Array.Exists(telling, header => head.Contains(header, StringComparison.OrdinalIgnoreCase));
    }
}
