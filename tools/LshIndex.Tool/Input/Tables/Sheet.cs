using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using LshIndex.Documents.Limits;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Skipping;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>One sheet of a workbook, as rows of text. Formulas give the values that were saved with them.</summary>
internal sealed class Sheet : IDisposable
{
    // Sheets are streamed, but shared texts and styles are held in memory.
    private const long MostHeldBytes = 512 << 20;
    private const long MostSheetBytes = 4L << 30;
    private const int MostExpansion = 200;
    private const int LongestCover = 20;
    private const int MostBlankCells = 500_000_000;

    private readonly IExcelDataReader _rows;
    private readonly CancellationToken _cancellation;

    /// <param name="workbook">Seekable. Left open.</param>
    /// <param name="name">
    /// Null for the first visible sheet that holds a table. One with a cover text often comes before it.
    /// </param>
    /// <param name="headings">Names that a table's header may hold.</param>
    /// <param name="cancellation">Checked between rows.</param>
    public Sheet(Stream workbook, string? name, string[] headings, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        _rows = Guard(() => Open(workbook));
        List<(string Name, bool IsHidden, bool IsEmpty, bool IsTable)> sheets = [];
        do
        {
            List<string[]> top = [];
            while (top.Count < LongestCover && Read())
            {
                top.Add(Cells);
            }

            bool isTable = top.Count == LongestCover || top.Count(row => row.Count(cell => cell != "") > 1) > 1
                || top.Exists(row => Array.Exists(headings, heading => Names.IndexOf(row, heading) >= 0));
            sheets.Add((_rows.Name, _rows.VisibleState is "hidden" or "veryhidden", top.Count == 0, isTable));
        }
        while (Guard(_rows.NextResult));

        string[] names = [.. sheets.Select(sheet => sheet.Name)];
        int chosen = name is null ? sheets.IndexOf(sheets.MinBy(sheet => (sheet.IsEmpty, sheet.IsHidden, !sheet.IsTable)))
            : Names.IndexOf(names, name) is >= 0 and int found ? found
            : throw new BadFileException($"There is no sheet {Wording.Quote(name)}. The workbook has {Wording.List(names)}.");
        Name = names[chosen];
        Others = [.. sheets.Where((sheet, i) => i != chosen && !sheet.IsEmpty).Select(sheet => sheet.Name)];
        _rows.Reset();
        for (RowNumber = 0; chosen > 0; chosen--)
        {
            Guard(_rows.NextResult);
        }
    }

    public string Name { get; }

    /// <summary>The other sheets that hold anything.</summary>
    public string[] Others { get; }

    /// <summary>The current row's number, as the spreadsheet shows it.</summary>
    public int RowNumber { get; private set; }

    public string[] Cells { get; private set; } = [];

    public double Share => (double)RowNumber / Math.Max(_rows.RowCount, 1);

    /// <summary>Moves to the next row that is not blank.</summary>
    public bool Read() => Guard(() =>
    {
        for (long blankCells = 0; _rows.Read();)
        {
            _cancellation.ThrowIfCancellationRequested();
            RowNumber++;
            Cells = [.. Enumerable.Range(0, _rows.FieldCount).Select(TextOf)];
            if (!RowParser.IsBlank(Cells))
            {
                return true;
            }

            if ((blankCells += Cells.Length) > MostBlankCells)
            {
                throw new BadFileException("The sheet has too many empty cells. Delete the rows and columns that are not used.");
            }
        }

        return false;
    });

    public void Dispose() => _rows.Dispose();

    // The library throws all manner of exceptions at a damaged file.
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidPasswordException)
        {
            throw new UnreadFileException(
                SkipReason.Of("encrypted workbook"), "The workbook is encrypted. Save a copy without the password.");
        }
        catch (Exception e) when (e is not (BadFileException or OperationCanceledException or OutOfMemoryException))
        {
            throw new BadFileException(
                "The workbook is damaged or cut short. If a spreadsheet opens it, save it again as XLSX or CSV.");
        }
    }

    private IExcelDataReader Open(Stream workbook)
    {
        workbook.Position = 0;
        if (workbook.ReadByte() == 'P')
        {
            CheckParts(workbook);
        }
        else if (OpenSsl.IsMissing)
        {
            // Only the library can tell whether such a file is encrypted, and it does so by trying a password.
            throw new BadFileException(
                "An XLS file or an encrypted workbook needs OpenSSL, which is not installed. Install it, or save the file as plain XLSX.");
        }

        workbook.Position = 0;
        return ExcelReaderFactory.CreateReader(workbook, new ExcelReaderConfiguration { LeaveOpen = true });
    }

    // An entry never gives more than it declares. ZipArchive does not look at its checksum.
    private void CheckParts(Stream workbook)
    {
        using var zip = new ZipArchive(workbook, ZipArchiveMode.Read, leaveOpen: true);
        ZipArchiveEntry[] parts = [.. zip.Entries.Where(entry => Path.GetExtension(entry.FullName) is ".xml" or ".rels")];
        double all = parts.Sum(part => (double)part.Length);
        double held = parts.Where(part => !part.FullName.Contains("worksheets/", StringComparison.Ordinal))
            .Sum(part => (double)part.Length);
        if (held > MostHeldBytes || all > MostSheetBytes
            || all > Math.Max(ByteWindow.RecordLimit, MostExpansion * workbook.Length))
        {
            throw new BadFileException(
                $"The workbook expands to {Wording.Bytes((long)all)}, which is over the limit. Save the sheet as CSV.");
        }

        foreach (ZipArchiveEntry part in parts)
        {
            _cancellation.ThrowIfCancellationRequested();
            using Stream content = part.Open();
            var checksum = new Crc32();
            checksum.Append(content);
            if (checksum.GetCurrentHashAsUInt32() != part.Crc32)
            {
                throw new InvalidDataException();
            }
        }

        // Without these the library goes on, and gives dates as numbers and texts as nothing.
        using var types = new StreamReader(zip.GetEntry("[Content_Types].xml")?.Open() ?? Stream.Null);
        string listed = types.ReadToEnd();
        if (Array.Exists(["xl/styles.xml", "xl/sharedStrings.xml"], name =>
            listed.Contains(name, StringComparison.Ordinal) && zip.GetEntry(name) is null))
        {
            throw new InvalidDataException();
        }
    }

    private string TextOf(int column) => _rows.GetValue(column) switch
    {
        null => "",
        string text => text.Trim(' ').Replace("\r\n", "\n").Replace('\r', '\n'),
        bool truth => truth ? "TRUE" : "FALSE",
        DateTime time => time.ToString(
            time.Year < 1900
                ? "HH:mm:ss"
                : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),

        // Ids and postal codes get their leading zeros from the cell's format.
        double number when double.IsInteger(number) && Math.Abs(number) < 1e21 => ((decimal)(Int128)number).ToString(
            _rows.GetNumberFormatString(column) is ['0', '0', ..] zeros && !zeros.AsSpan().ContainsAnyExcept('0')
                ? zeros
                : "0", CultureInfo.InvariantCulture),
        object other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
    };
}
