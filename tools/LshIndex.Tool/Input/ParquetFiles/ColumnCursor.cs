using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>Steps through one column, a row group at a time, in memory that grows with neither.</summary>
internal sealed class ColumnCursor(PageReader pages, SchemaNode leaf)
{
    private readonly PageBatch _batch = new(leaf);
    private int _codec;
    private long _nextPage;
    private long _entriesLeft;
    private int _entry;
    private int _value;

    // From the current value on.
    private ReadOnlyMemory<byte>? _plainBytes;

    public bool HasEnded => _entry >= _batch.Count;

    public int Definition => HasEnded ? throw new InvalidDataException() : leaf.Definition == 0 ? 0 : _batch.Definitions[_entry];

    /// <summary>Zero at the start of a row, and at the end of the column.</summary>
    public int Repetition => HasEnded || leaf.Repetition == 0 ? 0 : _batch.Repetitions[_entry];

    /// <summary>The value's bytes as saved, if <see cref="Definition"/> is the leaf's own. A truth value takes one.</summary>
    public ReadOnlySpan<byte> Value => _batch.Values switch
    {
        _ when _plainBytes is { Span: var rest } => rest.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(rest)),
        ReadOnlyMemory<byte>[] values => values[_value].Span,
        int[] values => BytesOf(values),
        long[] values => BytesOf(values),
        float[] values => BytesOf(values),
        double[] values => BytesOf(values),
        var values => BytesOf((bool[])values!),
    };

    public static ColumnCursor[] ForEachLeaf(Stream file, ParquetFooter footer)
    {
        var pages = new PageReader(file);
        return Array.ConvertAll(footer.Root.Leaves, leaf => new ColumnCursor(pages, leaf));
    }

    /// <summary>Moves to the column's first entry in a row group.</summary>
    public ColumnCursor Open(RowGroup group)
    {
        Thrift chunk = group.Chunks[leaf.FirstLeaf];
        Thrift about = chunk.Text(1) != ""
            ? throw new BadFileException("The Parquet file only refers to others. Name those instead.")
            : chunk.Struct(3) is { } plain && chunk[8] is null ? plain
            : throw new BadFileException($"The column {Wording.Quote(leaf.Path[0])} is encrypted. Save a copy that is not.");
        (_codec, _entriesLeft) = (about.Int(4)!.Value, about.Long(5)!.Value);
        _nextPage = new[] { about.Long(9), about.Long(11) }.Where(offset => offset > 0).Min() ?? 0;
        _batch.StartRowGroup();
        Load();
        return this;
    }

    public void Advance()
    {
        if (Definition == leaf.Definition)
        {
            _plainBytes = _plainBytes?[(sizeof(int) + Value.Length)..];
            _value++;
        }

        if (++_entry == _batch.Count)
        {
            Load();
        }
    }

    private ReadOnlySpan<byte> BytesOf<T>(T[] values)
        where T : struct => MemoryMarshal.AsBytes(values.AsSpan(_value, 1));

    private void Load()
    {
        _batch.Clear();
        while (_batch.Count < _entriesLeft && !_batch.IsFull)
        {
            long end = _nextPage;
            Page page = pages.Read(ref end, leaf, _codec);
            if (page.Entries != 0 && !_batch.TryAdd(page))
            {
                break;
            }

            _nextPage = end;
        }

        if (_batch.Count > 0)
        {
            _batch.Decode();
        }

        (_entriesLeft, _entry, _value, _plainBytes) = (_entriesLeft - _batch.Count, 0, 0, _batch.PlainBytes);
    }
}
