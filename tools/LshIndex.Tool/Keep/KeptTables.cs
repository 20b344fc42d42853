using System.Text;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.ParquetFiles;
using LshIndex.Tool.Input.Tables;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Keep;

/// <summary>Copies workbooks and Parquet files, whose rows are no ranges of bytes, into one file, less some rows.</summary>
internal sealed class KeptTables(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped, Session session)
{
    public void WriteParquet(Stream destination)
    {
        var output = new KeptParquet(destination, session.Cancellation);
        ForEachFile((_, content, isKept) => output.Add(content, isKept));
        output.Finish();
    }

    /// <summary>Writes UTF-8 with a byte-order mark, without which spreadsheets take it for a code page.</summary>
    public void WriteCsv(Stream destination)
    {
        using var csv = new StreamWriter(destination, new UTF8Encoding(true), leaveOpen: true);
        bool isFirst = true;
        ForEachFile((file, content, isKept) =>
        {
            foreach ((long number, string[] cells) in file.Layout.Sheet is { } sheet
                ? SheetRows(content, sheet)
                : ParquetRows(content))
            {
                session.Cancellation.ThrowIfCancellationRequested();
                if (number <= file.Layout.BodyStart ? isFirst : isKept(number))
                {
                    csv.Write($"{string.Join(',', cells.Select(Escape))}\r\n");
                }
            }

            isFirst = false;
        });
    }

    // A number such as -1E-05 is no formula.
    private static string Escape(string cell) =>
        cell is ['-', ..] && !cell.Contains(',') && Numbers.IsNumber(cell) ? cell : SafeText.ForCsv(cell);

    private static IEnumerable<(long, string[])> ParquetRows(Stream content)
    {
        var footer = new ParquetFooter(content);
        yield return (0, [.. footer.Root.Children.Select(column => column.Name)]);
        var rows = new ParquetRows(content, footer, [.. Enumerable.Range(0, footer.Root.Children.Count)]);
        for (long number = 1; rows.Read(); number++)
        {
            yield return (number, rows.Cells);
        }
    }

    private IEnumerable<(long, string[])> SheetRows(Stream content, string name)
    {
        using var sheet = new Sheet(content, name, [], session.Cancellation);
        while (sheet.Read())
        {
            yield return (sheet.RowNumber, sheet.Cells);
        }
    }

    private void ForEachFile(Action<ReadFile, Stream, Func<long, bool>> copy)
    {
        foreach (ReadFile file in KeptRecords.Filled(files))
        {
            HashSet<long> dropped = [.. file.Extents.Where(extent => extent.Ordinal >= 0 && isDropped(extent.Ordinal))
                .Select(extent => extent.Start)];
            using Content content = KeptRecords.Reopen(file, session.Cancellation);
            content.Unzip();
            using var seekable = new SeekableContent(content, file.RereadPath, session);
            try
            {
                copy(file, seekable.Stream, row => !dropped.Contains(row));
            }
            catch (BadFileException e)
            {
                throw new ToolException($"{file.File.Name}: {e.Message}", e);
            }
        }
    }
}
