using LshIndex.Documents;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Input;

/// <summary>Recognises the formats that are not read as plain text: documents, mailboxes, workbooks and Parquet.</summary>
internal static class Formats
{
    private const int StartLength = 8192;

    public static DocumentKind KindOf(InputFormat format) => Enum.Parse<DocumentKind>(format.ToString());

    public static bool IsSpecial(InputFormat? format) =>
        format is InputFormat.Pdf or InputFormat.Docx or InputFormat.Odt or InputFormat.Rtf or InputFormat.Eml or InputFormat.Mbox
            or InputFormat.Xlsx or InputFormat.Parquet;

    /// <summary>One of those formats, or HTML, or null.</summary>
    /// <param name="file">Its name counts where the content leaves a choice.</param>
    /// <param name="window">At its start.</param>
    /// <param name="isPipe">Whether more than is needed must not be waited for.</param>
    public static InputFormat? Detect(InputFile file, ByteWindow window, bool isPipe)
    {
        if (isPipe && !(window.StartsWith("%PDF-"u8) || window.StartsWith("PK\x03\x04"u8) || window.StartsWith("PAR1"u8)
            || window.StartsWith(@"{\rtf"u8) || window.StartsWith("From "u8)))
        {
            return null;
        }

        window.Fill(StartLength);
        ReadOnlySpan<byte> start = window.Bytes[..Math.Min(window.Bytes.Length, StartLength)];
        bool isZip = start.StartsWith("PK\x03\x04"u8);
        if (start.StartsWith("PAR1"u8) && (file.Extension == ".parquet" || TextEncodings.IsBinary(start)))
        {
            return InputFormat.Parquet;
        }

        bool isNamedWorkbook = file.FormatByName == InputFormat.Xlsx && (isZip || start is [0xD0, 0xCF, 0x11, 0xE0, ..]);
        bool hasSheets = isZip && (start.IndexOf("xl/work"u8) >= 0 || start.IndexOf("xl/_rels"u8) >= 0);
        if (isNamedWorkbook || (hasSheets && file.Extension is not (".zip" or ".xlsb")))
        {
            return InputFormat.Xlsx;
        }

        // A named table stays one, even if its first line looks like a mail's.
        bool promisesRecords = !file.IsInFolder && file.FormatByName is InputFormat.Csv or InputFormat.Tsv;
        return DocumentText.Detect(start, $"_{file.Extension}") is { } kind && !(promisesRecords && kind == DocumentKind.Eml)
            ? Enum.Parse<InputFormat>(kind.ToString())
            : null;
    }
}
