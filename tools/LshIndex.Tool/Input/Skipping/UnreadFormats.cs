using LshIndex.Documents;

namespace LshIndex.Tool.Input.Skipping;

/// <summary>Names the formats that are not read, each with a way out.</summary>
internal static class UnreadFormats
{
    private const string Unpack = "Unpack it first.";

    /// <summary>Whether a file starts as archives and office files do, and records never.</summary>
    public static bool IsContainer(ReadOnlySpan<byte> start) =>
        ArchiveName(start) is not null || start.StartsWith("%PDF-"u8) || start is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static UnreadFileException Binary(InputFile file, ReadOnlySpan<byte> start)
    {
        string extension = file.Extension;
        (string What, string Advice)? known = extension switch
        {
            ".doc" or ".dot" or ".wpd" or ".wps" or ".pages" =>
                ("a word processor's file of a format that is not read", "Save it as DOCX or PDF."),
            ".ppt" or ".pptx" or ".odp" or ".key" => ("a presentation", "Save it as PDF."),
            ".ods" or ".xlsb" or ".numbers" => ("a spreadsheet of a format that is not read", "Save it as XLSX or CSV."),
            ".msg" or ".pst" or ".ost" => ("in Outlook's own format", "Export its mail as EML or MBOX."),
            ".epub" or ".mobi" or ".xps" or ".djvu" =>
                ("a book of a format that is not read", "Convert it to PDF, HTML or text."),
            ".arrow" or ".feather" or ".orc" or ".avro" or ".pkl" or ".h5" =>
                ("a data file of a format that is not read", "Save it as Parquet or JSON Lines."),
            ".db" or ".sqlite" or ".sqlite3" or ".mdb" or ".accdb" => ("a database", "Export a table as CSV."),
            ".png" or ".jpg" or ".jpeg" or ".gif" or ".tif" or ".tiff" or ".bmp" or ".webp" or ".heic" =>
                ("a picture", "For any text in it, run character recognition (OCR)."),
            ".pdf" or ".docx" or ".odt" or ".xlsx" or ".xls" or ".parquet" => ("binary", "Leave out --lines and --input-format."),
            _ => ArchiveName(start) is { } archive ? ($"a {archive} archive", Unpack) : null,
        };
        string type = known?.Advice == Unpack
            ? $"{ArchiveName(start)} archive"
            : extension == "" ? "binary file" : $"{extension} file";
        return new UnreadFileException(
            new SkipReason("binary file", type, known?.Advice ?? ""),
            known is var (what, advice)
                ? $"The file is {what}. {advice}"
                : "The file is binary. Save it as text, CSV or JSON, or name its format with --input-format or --encoding.");
    }

    /// <summary>The tool's own failure for a document's: a whole file that gives no text, or a bad record.</summary>
    public static Exception Of(DocumentException error, InputFormat format)
    {
        string type = format == InputFormat.Eml
            ? "mail"
            : format == InputFormat.Pdf ? "PDF" : $"{format.ToString().ToUpperInvariant()} file";
        SkipReason? reason = error.Problem switch
        {
            DocumentProblem.Scanned =>
                SkipReason.Of("scanned PDF", "It has no text to read: run character recognition (OCR) on it."),
            DocumentProblem.Encrypted => SkipReason.Of($"encrypted {type}", "Save a copy that needs no password."),
            DocumentProblem.Unsupported => new SkipReason("binary file", type, error.Message),
            _ => null,
        };
        return reason is null ? new BadRecordException(error.Message) : new UnreadFileException(reason, error.Message);
    }

    private static string? ArchiveName(ReadOnlySpan<byte> start) => start switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "ZIP",
        [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "7z",
        [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, ..] => "RAR",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', ..] => "xz",
        [0x04, 0x22, 0x4D, 0x18, ..] => "LZ4",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, ..] => "bzip2",
        _ => start.Length > 262 && start[257..].StartsWith("ustar"u8) && start[..100].Contains((byte)0) ? "tar" : null,
    };
}
