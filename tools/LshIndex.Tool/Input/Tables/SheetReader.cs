using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>Reads a workbook's sheet as a table. A record's extent is the number of its row.</summary>
internal sealed class SheetReader : RowReader
{
    private readonly Sheet _sheet;
    private readonly Queue<(int Number, string[] Cells)> _ahead = [];
    private readonly Columns? _columns;
    private string[] _cells = [];

    public SheetReader(ReaderContext context, Stream workbook, CancellationToken cancellation)
        : base(context)
    {
        _sheet = new Sheet(workbook, context.Settings.Sheet, Columns.ExpectedNames(context), cancellation);
        if (context.Settings.Sheet is null && _sheet.Others.Length > 0)
        {
            context.Note(
                $"Reading the sheet {Wording.Quote(_sheet.Name)}, and not {Wording.List(_sheet.Others)}. "
                + "Choose with --sheet NAME.");
        }

        while (_ahead.Count < TableShape.SampledRows && _sheet.Read())
        {
            _ahead.Enqueue((_sheet.RowNumber, _sheet.Cells));
        }

        string[] header = _ahead.Count == 0 ? [] : TakeHeader();
        _columns = header.Length == 0 ? null : new Columns(context, header, [.. _ahead.Select(row => row.Cells)]);
        Layout = new Layout(InputFormat.Xlsx, string.Join('\0', header).TrimEnd('\0').ToUpperInvariant())
        {
            BodyStart =
            Start,
            Sheet = _sheet.Name
        };
    }

    public override Layout Layout { get; }

    public override string Place => $"row {Start}";

    public override double? Share => _sheet.Share;

    public override bool Read()
    {
        if (_ahead.Count == 0 && !_sheet.Read())
        {
            return false;
        }

        (Start, _cells) = _ahead.TryDequeue(out (int, string[]) row) ? row : (_sheet.RowNumber, _sheet.Cells);
        Number++;
        Take(_columns!);
        return true;
    }

    public override void Dispose()
    {
        _sheet.Dispose();
        base.Dispose();
    }

    protected override string Cell(int column) => _cells.ElementAtOrDefault(column) ?? "";

    private string[] TakeHeader()
    {
        int titleRows = Context.Settings.HasNoHeader
            ? 0
            : TableShape.FindHeader([.. _ahead.Select(row => row.Cells)], Columns.ExpectedNames(Context));
        for (int i = 0; i < titleRows; i++)
        {
            Start = _ahead.Dequeue().Number;
        }

        if (titleRows > 0)
        {
            Context.Note($"The table starts on row {_ahead.Peek().Number}; what stands above is taken for a title.");
        }

        if (Context.Settings.HasNoHeader || (Context.Codec is VectorCodec && TableShape.IsVector(_ahead.Peek().Cells)))
        {
            return Columns.Numbered(_ahead.Peek().Cells.Length);
        }

        (Start, string[] header) = _ahead.Dequeue();
        header = Array.ConvertAll(header, name => name.Trim());
        NoteDoubtfulHeader(header, _ahead.FirstOrDefault().Cells, $"Row {Start}");
        return header;
    }
}
