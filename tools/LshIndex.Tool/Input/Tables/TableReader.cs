using System.Text;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>Reads CSV and TSV as people and spreadsheets save them.</summary>
internal sealed class TableReader : RowReader
{
    private readonly RowParser _rows;
    private readonly long _origin;
    private readonly Columns? _columns;
    private readonly string[] _header = [];
    private readonly bool _hasHeader;

    public TableReader(ReaderContext context, bool prefersTabs)
        : base(context)
    {
        TableShape shape = DetectShape(prefersTabs);
        _origin = Window.Offset;
        _rows = new RowParser(Window, shape.Delimiter);
        _hasHeader = shape.Rows.Count > 0 && !context.Settings.HasNoHeader
            && !(context.Codec is VectorCodec && TableShape.IsVector(shape.Rows[0]));
        for (int left = (shape.HasSepLine ? 1 : 0) + shape.TitleRows + (_hasHeader ? 1 : 0); left > 0 && ReadRow(); left--)
        {
        }

        if (shape.Rows.Count > 0)
        {
            _header = _hasHeader
                ? Array.ConvertAll(_rows.Cells, cell => Decode(cell).Trim())
                : Columns.Numbered(shape.Rows[0].Length);
            NoteDoubts(shape);
            _columns = new Columns(context, _header, [.. shape.Rows.Skip(_hasHeader ? 1 : 0)]);
        }

        Layout = new Layout(InputFormat.Csv, string.Join(shape.Delimiter, _header).ToUpperInvariant()) { BodyStart = _origin + _rows.Offset };
    }

    public override Layout Layout { get; }

    public override bool Read()
    {
        if (!ReadRow())
        {
            return false;
        }

        Number++;
        string[] cells = _rows.Cells;
        if (_columns is null)
        {
            throw new BadFileException("No header was found near the start of the file.");
        }

        if (_rows.HasOpenQuote)
        {
            throw new BadRecordException(_rows.Lines > Line + 1
                ? $"A quote is opened and not closed, so the row runs on to line {_rows.Lines}."
                : "A quote is opened and not closed.");
        }

        if (cells.Length > _header.Length && !RowParser.IsBlank(cells[_header.Length..]))
        {
            throw new BadRecordException($"{Mismatch()} Quote the cells that hold the delimiter, or name another with --delimiter.");
        }

        Take(_columns);
        return true;
    }

    public override void Dispose()
    {
        _rows.Dispose();
        base.Dispose();
    }

    protected override string? Cell(int column) => column < _rows.Cells.Length ? Decode(_rows.Cells[column]) : null;

    protected override BadRecordException ShortRow() => new(Mismatch());

    private TableShape DetectShape(bool prefersTabs)
    {
        // Where each row awaits an answer, a header and one row must do.
        int linesNeeded = !Context.IsLive ? int.MaxValue : Context.Settings.HasNoHeader ? 1 : 2;
        while (Window.Bytes.Length < Sniffer.SampleSize && Window.Bytes.Count((byte)'\n') < linesNeeded && Window.Fill())
        {
        }

        InputSettings settings = Context.Settings;
        string delimiters = settings.Delimiter?.ToString() ?? (prefersTabs ? $"\t{RowParser.NoDelimiter};," : $"\t;,|{RowParser.NoDelimiter}");
        int length = Math.Min(Window.Bytes.Length, ByteWindow.DefaultSize);
        bool isWhole = Window.HasEnded && length == Window.Bytes.Length;
        return TableShape.Detect(
            Window.Bytes[..length], isWhole, delimiters, Columns.ExpectedNames(Context), !settings.HasNoHeader);
    }

    private void NoteDoubts(TableShape shape)
    {
        if (shape.TitleRows > 0)
        {
            Context.Note($"The table starts on line {(_hasHeader ? Line : _rows.Lines + 1)}; what stands above is taken for a title.");
        }

        if (_hasHeader)
        {
            NoteDoubtfulHeader(_header, shape.Rows.ElementAtOrDefault(1), $"Line {Line}");
        }
    }

    private bool ReadRow()
    {
        do
        {
            (Line, Start) = (_rows.Lines + 1, _origin + _rows.Offset);
            if (!_rows.Read())
            {
                return false;
            }
        }
        while (RowParser.IsBlank(_rows.Cells));

        End = _origin + _rows.Offset;
        return true;
    }

    private string Mismatch() => $"The row has {Wording.Count(_rows.Cells.Length, "cell")}, but the {(_hasHeader ? "header" : "first row")} has {_header.Length}.";

    // A line break in a cell is the same whichever system saved the file.
    private string Decode(string cell)
    {
        string text = Ascii.IsValid(cell) ? cell : Context.Decoder.GetString(Encoding.Latin1.GetBytes(cell));
        return text.Contains('\r') ? text.Replace("\r\n", "\n").Replace('\r', '\n') : text;
    }
}
