using System.Globalization;
using System.Text;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>Reads CSV and TSV as people and spreadsheets save them.</summary>
internal sealed class TableReader : RecordReader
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
        _hasHeader = shape.Rows.Count > 0 && !context.Settings.HasNoHeader && !(context.Codec is VectorCodec && IsVector(shape.Rows[0]));
        for (int left = (shape.HasSepLine ? 1 : 0) + shape.TitleRows + (_hasHeader ? 1 : 0); left > 0 && ReadRow(); left--)
        {
        }

        if (shape.Rows.Count > 0)
        {
            _header = _hasHeader
                ? Array.ConvertAll(_rows.Cells, cell => Decode(cell).Trim())
                : [.. Enumerable.Range(1, shape.Rows[0].Length).Select(number => number.ToString(CultureInfo.InvariantCulture))];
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

        Id = Cell(_columns.Id)?.Trim();
        Extras = _columns.Extras.Length == 0 ? [] : Array.ConvertAll(_columns.Extras, Cell);
        Item = Context.Codec switch
        {
            RecordCodec records => records.FromValues(Array.ConvertAll(_columns.Item, Cell)),
            VectorCodec when _columns.Item.Length > 1 => Array.ConvertAll(_columns.Item, column => (float)Numbers.Parse(RequiredCell(column))),
            ItemCodec codec => codec.FromText(RequiredCell(_columns.Item[0])),
        };
        return true;
    }

    public override void Dispose()
    {
        _rows.Dispose();
        base.Dispose();
    }

    // A data frame without column names writes 0, 1, 2 and so on as its header.
    private static bool IsVector(string[] row) =>
        Array.TrueForAll(row, Numbers.AreNumbers) && (row.Length < 4 || row.Where((cell, i) => cell != i.ToString(CultureInfo.InvariantCulture)).Any());

    private TableShape DetectShape(bool prefersTabs)
    {
        // Where each row awaits an answer, a header and one row must do.
        int linesNeeded = !Context.IsLive ? int.MaxValue : Context.Settings.HasNoHeader ? 1 : 2;
        while (Window.Bytes.Length < Sniffer.SampleSize && Window.Bytes.Count((byte)'\n') < linesNeeded && Window.Fill())
        {
        }

        InputSettings settings = Context.Settings;
        string delimiters = settings.Delimiter?.ToString() ?? (prefersTabs ? $"\t{RowParser.NoDelimiter};," : $"\t;,|{RowParser.NoDelimiter}");
        string[] items = Context.Codec is RecordCodec records ? [.. records.Fields ?? []] : settings.ItemField is { } field ? [field] : ["text", "value"];
        int length = Math.Min(Window.Bytes.Length, ByteWindow.DefaultSize);
        bool isWhole = Window.HasEnded && length == Window.Bytes.Length;
        return TableShape.Detect(Window.Bytes[..length], isWhole, delimiters, [settings.IdField ?? "id", .. items], !settings.HasNoHeader);
    }

    private void NoteDoubts(TableShape shape)
    {
        if (shape.TitleRows > 0)
        {
            Context.Note($"The table starts on line {(_hasHeader ? Line : _rows.Lines + 1)}; what stands above is taken for a title.");
        }

        bool isNamed = Context.Codec is RecordCodec { Fields: not null } || (Context.Settings.IdField ?? Context.Settings.ItemField) is not null
            || Array.Exists(_header, name => Names.AreSame(name, "id") || Names.AreSame(name, "text") || Names.AreSame(name, "value"));

        // A header shows itself by standing over numbers. Over words alone, it could be one more of them.
        bool standsOverNumbers = shape.Rows is [_, var first, ..] && Array.Exists(first, Numbers.IsNumber);
        if (_hasHeader && !isNamed && !(TableShape.LooksLikeHeader(_header) && standsOverNumbers))
        {
            Context.Note($"Line {Line} is taken for the header. If it is data, give --no-header.");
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

    private string RequiredCell(int column) => Cell(column) ?? throw new BadRecordException(Mismatch());

    private string? Cell(int column) => column >= 0 && column < _rows.Cells.Length ? Decode(_rows.Cells[column]) : null;

    // A line break in a cell is the same whichever system saved the file.
    private string Decode(string cell)
    {
        string text = Ascii.IsValid(cell) ? cell : Context.Decoder.GetString(Encoding.Latin1.GetBytes(cell));
        return text.Contains('\r') ? text.Replace("\r\n", "\n").Replace('\r', '\n') : text;
    }
}
