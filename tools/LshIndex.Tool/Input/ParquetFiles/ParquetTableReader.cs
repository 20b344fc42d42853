using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Input.Tables;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>Reads a Parquet file as a table, and only the columns that are used. A record's extent is its number.</summary>
internal sealed class ParquetTableReader : RowReader
{
    private readonly ParquetFooter _footer;
    private readonly ParquetRows _rows;
    private readonly Columns _columns;
    private readonly double _total;
    private readonly CancellationToken _cancellation;

    public ParquetTableReader(ReaderContext context, Stream file, CancellationToken cancellation)
        : base(context)
    {
        (_footer, _cancellation) = (ParquetFooter.Guard(() => new ParquetFooter(file)), cancellation);
        _total = _footer.RowGroups.Sum(group => (double)group.Rows);
        string[] header = [.. _footer.Root.Children.Select(column => column.Name)];
        bool isChosen = context.Codec is RecordCodec || context.Settings.ItemField is not null
            || (context.Codec is StringCodec && header.Contains("text"));
        _columns = header.Length > 0 ? new Columns(context, header, isChosen ? [] : Sample(file)) : throw ParquetFooter.Damaged();
        _rows = Rows(file, _columns.Used);
        Layout = new Layout(InputFormat.Parquet, _footer.Shape);
    }

    public override Layout Layout { get; }

    public override string Place => $"row {Math.Max(Number, 1)}";

    public override double? Share => Number / Math.Max(_total, 1);

    public override bool Read()
    {
        _cancellation.ThrowIfCancellationRequested();
        if (!_rows.Read())
        {
            return false;
        }

        Start = ++Number;
        Take(_columns);
        return true;
    }

    protected override string Cell(int column) => _rows.Cells[column];

    protected override bool IsNested(int column) => _footer.Root.Children[column].IsNested;

    private ParquetRows Rows(Stream file, int[] columns) =>
        ParquetFooter.Guard(() => new ParquetRows(file, _footer, columns, wantsHex: Context.Codec is BitsCodec));

    // Pictures and sounds are long, but no text. Nor are embeddings.
    private List<string[]> Sample(Stream file)
    {
        int[] all = [.. Enumerable.Range(0, _footer.Root.Children.Count)];
        int[] likely = Context.Codec is not StringCodec
            ? all
            : Array.FindAll(all, column => _footer.Root.Children[column].Leaves is var leaves
            && !Array.Exists(leaves, leaf => leaf.IsBinary) && Array.Exists(leaves, leaf => leaf.Type == PhysicalType.Bytes));
        ParquetRows rows = Rows(file, likely.Length > 0 ? likely : all);
        List<string[]> sample = [];
        for (long length = 0; sample.Count < TableShape.SampledRows && length < 1 << 20 && rows.Read();)
        {
            sample.Add([.. rows.Cells]);
            length += rows.Cells.Sum(cell => (long)cell.Length);
        }

        return sample;
    }
}
