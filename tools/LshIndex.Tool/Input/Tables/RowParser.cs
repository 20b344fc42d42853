using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Input.Tables;

/// <summary>
/// Splits CSV into rows of undecoded cells, in which each character stands for one byte. So the parser's positions are
/// byte offsets, and the encoding can be settled later, by the first cell that shows it.
/// </summary>
internal sealed class RowParser : IDisposable
{
    /// <summary>The delimiter of a table with one column. No byte equals it.</summary>
    public const char NoDelimiter = '\uFFFF';

    private const int MostColumns = 100_000;

    private readonly CsvParser _parser;
    private string? _misquoted;

    public RowParser(ByteWindow window, char delimiter)
    {
        _parser = new CsvParser(new ByteReader(window, this), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter.ToString(),
            HasHeaderRecord = false,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            ExceptionMessagesContainRawData = false,
            BadDataFound = found => _misquoted = found.Field,

            // The buffer doubles, and from this size it reaches the record limit exactly.
            BufferSize = ByteWindow.RecordLimit >> 12,
        });
    }

    public string[] Cells { get; private set; } = [];

    /// <summary>Whether a quote was opened and not properly closed, so that the row may have swallowed those after it.</summary>
    public bool HasOpenQuote { get; private set; }

    /// <summary>The bytes parsed so far.</summary>
    public long Offset => _parser.CharCount;

    /// <summary>The lines parsed so far.</summary>
    public long Lines => _parser.RawRow;

    public static bool CanDelimit(char c) => c is '\t' or (> ' ' and < '\x7F' and not '"');

    public static bool IsBlank(string[] cells) => Array.TrueForAll(cells, cell => cell.AsSpan().Trim(" \t\x1A").IsEmpty);

    public bool Read()
    {
        if (!_parser.Read())
        {
            return false;
        }

        Cells = new string[_parser.Count];
        HasOpenQuote = false;
        for (int i = 0; i < Cells.Length; i++)
        {
            _misquoted = null;
            Cells[i] = _parser[i];

            // Writers that never quote leave quotes in a cell as they are: 5" disk, or "Hello," she said.
            if (_misquoted?.Trim(' ') is { } saved)
            {
                HasOpenQuote |= saved.StartsWith('"') && (saved.AsSpan().ContainsAny('\r', '\n') || saved.AsSpan().Count('"') % 2 == 1);
                Cells[i] = saved;
            }
        }

        return true;
    }

    public void Dispose() => _parser.Dispose();

    private sealed class ByteReader(ByteWindow window, RowParser owner) : TextReader
    {
        public override int Read(char[] buffer, int index, int count)
        {
            if (owner._parser.Count > MostColumns)
            {
                throw new BadFileException($"The row has more than {MostColumns:N0} columns.");
            }

            window.Fill(1);
            int length = Math.Min(count, window.Bytes.Length);

            // The parser keeps the unfinished row at the start of its buffer.
            if (index + length >= ByteWindow.RecordLimit)
            {
                throw new BadFileException($"{ByteWindow.OverLimit} A closing quote may be missing.");
            }

            Encoding.Latin1.GetChars(window.Bytes[..length], buffer.AsSpan(index));
            window.Take(length);
            return length;
        }
    }
}
