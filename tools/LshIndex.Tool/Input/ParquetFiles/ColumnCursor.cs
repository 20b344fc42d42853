using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using Parquet;
using Parquet.Schema;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>
/// Steps through one column of one row group, in memory that does not grow with it. Parquet.Net decodes a whole column at once,
/// and writers put a million rows in one. So it is handed a few pages at a time, as a little file of their own, without the
/// column's logical type: the values come as they were saved.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A MemoryStream holds nothing but memory.")]
internal sealed class ColumnCursor
{
    private const int BatchBytes = 2 << 20;
    private const int BatchValues = 1 << 17;

    private readonly Stream _file;
    private readonly SchemaNode _leaf;
    private readonly int _codec;
    private readonly MemoryStream _batch = new();
    private long _nextPage;
    private long _entriesLeft;
    private long _dictionaryEnd = ParquetFooter.Magic.Length;
    private int[] _definitions = [];
    private int[] _repetitions = [];
    private Array? _values;
    private int _count;
    private int _entry;
    private int _value;

    public ColumnCursor(Stream file, SchemaNode leaf, RowGroup group)
    {
        Thrift chunk = group.Chunks[leaf.FirstLeaf];
        Thrift about = chunk.Text(1) != ""
            ? throw new BadFileException("The Parquet file only refers to others. Name those instead.")
            : chunk.Struct(3) is { } plain && chunk[8] is null ? plain
            : throw new BadFileException($"The column {Wording.Quote(leaf.Path[0])} is encrypted. Save a copy that is not.");
        (_file, _leaf, _codec, _entriesLeft) = (file, leaf, about.Int(4)!.Value, about.Long(5)!.Value);
        _nextPage = new[] { about.Long(9), about.Long(11) }.Where(offset => offset > 0).Min() ?? 0;
        _batch.Write(ParquetFooter.Magic);
        Load();
    }

    public bool HasEnded => _entry >= _count;

    public int Definition => HasEnded ? throw new InvalidDataException() : _leaf.Definition == 0 ? 0 : _definitions[_entry];

    /// <summary>Zero at the start of a row, and at the end of the column.</summary>
    public int Repetition => HasEnded || _leaf.Repetition == 0 ? 0 : _repetitions[_entry];

    /// <summary>The value's bytes as saved, if <see cref="Definition"/> is the leaf's own. A truth value takes one.</summary>
    public ReadOnlySpan<byte> Value => _values switch
    {
        ReadOnlyMemory<byte>[] values => values[_value].Span,
        int[] values => BytesOf(values),
        long[] values => BytesOf(values),
        float[] values => BytesOf(values),
        double[] values => BytesOf(values),
        _ => BytesOf((bool[])_values!),
    };

    public void Advance()
    {
        _value += Definition == _leaf.Definition ? 1 : 0;
        if (++_entry == _count)
        {
            Load();
        }
    }

    private ReadOnlySpan<byte> BytesOf<T>(T[] values)
        where T : struct => MemoryMarshal.AsBytes(values.AsSpan(_value, 1));

    private void Load()
    {
        (_count, _entry, _value) = (0, 0, 0);
        _batch.SetLength(_batch.Position = _dictionaryEnd);
        for (long size = 0; _entriesLeft > 0 && size < BatchBytes && _count < BatchValues;)
        {
            size += CopyPage();
        }

        if (_count > 0)
        {
            WriteFooter();
            Decode().GetAwaiter().GetResult();
        }
    }

    /// <returns>The size of its entries.</returns>
    private int CopyPage()
    {
        _file.Position = _nextPage;
        Page page = Page.Read(_file, _leaf, _codec);
        _nextPage = _file.Position;
        page.Header.Write(_batch);
        _batch.Write(page.Body);
        if (page.Entries is not int entries)
        {
            _dictionaryEnd = _count == 0 && _dictionaryEnd == ParquetFooter.Magic.Length
                ? _batch.Length
                : throw new InvalidDataException();
            return 0;
        }

        (_count, _entriesLeft) = (_count + entries, _entriesLeft - entries);
        return page.Body.Length + 1;
    }

    // Pages depend only on how many levels lie above their column, so lists and optional groups stand in for the real ones.
    private void WriteFooter()
    {
        List<Thrift> schema = [new() { [4] = "schema", [5] = 1 }];
        for (int level = 0; level < _leaf.Definition; level++)
        {
            schema.AddRange(level >= _leaf.Repetition
                ? [new() { [3] = SchemaNode.Optional, [4] = "group", [5] = 1 }]
                : [new() { [3] = SchemaNode.Required, [4] = "items", [5] = 1, [6] = 3 },
                    new() { [3] = SchemaNode.Repeated, [4] = "list", [5] = 1 }]);
        }

        (PhysicalType type, int? length) = _leaf.Type switch
        {
            PhysicalType.Int96 => (PhysicalType.FixedBytes, 12),
            PhysicalType.FixedBytes => (_leaf.Type, _leaf.Element.Int(2)),
            _ => (_leaf.Type, null),
        };
        schema.Add(new Thrift { [1] = (int)type, [2] = length, [3] = SchemaNode.Required, [4] = "element" });
        IEnumerable<string> path = schema.Skip(1).Select(element => element.Text(4));
        Thrift chunk =
            ParquetFooter.Chunk(type, path, codec: 0, _count, ParquetFooter.Magic.Length, _batch.Length, _batch.Length);
        ParquetFooter.Write(_batch, [.. schema], [new RowGroup(_count, [chunk])]);
    }

    private async Task Decode()
    {
        _batch.Position = 0;
        await using ParquetReader reader = await ParquetReader.CreateAsync(_batch, leaveStreamOpen: true);
        await (_leaf.Type switch
        {
            PhysicalType.Boolean => Decode<bool>(reader),
            PhysicalType.Int32 => Decode<int>(reader),
            PhysicalType.Int64 => Decode<long>(reader),
            PhysicalType.Float => Decode<float>(reader),
            PhysicalType.Double => Decode<double>(reader),
            _ => Decode<ReadOnlyMemory<byte>>(reader),
        });
    }

    private ValueTask Decode<T>(ParquetReader reader)
        where T : struct
    {
        if (_definitions.Length < _count)
        {
            (_definitions, _repetitions, _values) = (new int[_count], new int[_leaf.Repetition > 0 ? _count : 0], new T[_count]);
        }

        DataField field = reader.Schema.DataFields[0];
        Memory<int>? definitions = _leaf.Definition > 0 ? _definitions.AsMemory(0, _count) : default(Memory<int>?);
        Memory<int>? repetitions = _leaf.Repetition > 0 ? _repetitions.AsMemory(0, _count) : default(Memory<int>?);
        return reader.OpenRowGroupReader(0).ReadRawAsync(field, ((T[])_values!).AsMemory(0, _count), definitions, repetitions);
    }
}
