using System.Diagnostics.CodeAnalysis;
using Parquet;
using Parquet.Schema;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>
/// A few pages of one column, decoded, in buffers that are reused. Parquet.Net decodes a row group's whole column at once, and
/// writers put a million rows in one. So it is handed the pages as a little file of their own, without the column's logical
/// type: the values come as they were saved.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A MemoryStream holds nothing but memory.")]
internal sealed class PageBatch(SchemaNode leaf)
{
    private const int MostBytes = 2 << 20;
    private const int MostEntries = 1 << 17;

    private readonly MemoryStream _file = new();
    private long _dictionaryEnd;
    private Range? _plainBytes;

    /// <summary>The entries, absent ones included.</summary>
    public int Count { get; private set; }

    public int[] Definitions { get; private set; } = [];

    public int[] Repetitions { get; private set; } = [];

    /// <summary>Those that are present, unless there are <see cref="PlainBytes"/>.</summary>
    public Array? Values { get; private set; }

    /// <summary>Texts or bytes as they were saved, each after its length. The library would copy each into an array.</summary>
    public ReadOnlyMemory<byte>? PlainBytes =>
        _plainBytes is Range range ? _file.GetBuffer().AsMemory(range) : default(ReadOnlyMemory<byte>?);

    public bool IsFull => _plainBytes is not null || Count >= MostEntries || _file.Length - _dictionaryEnd >= MostBytes;

    private PhysicalType DecodedType =>
        _plainBytes is not null ? PhysicalType.Boolean : leaf.Type == PhysicalType.Int96 ? PhysicalType.FixedBytes : leaf.Type;

    /// <summary>Forgets the dictionary too.</summary>
    public void StartRowGroup()
    {
        _file.Position = 0;
        _file.Write(ParquetFooter.Magic);
        _dictionaryEnd = _file.Position;
    }

    public void Clear()
    {
        (Count, _plainBytes) = (0, null);
        _file.SetLength(_file.Position = _dictionaryEnd);
    }

    /// <returns>False for a page that must start a batch.</returns>
    public bool TryAdd(Page page)
    {
        if (page.Entries is not int entries)
        {
            Write(_file.Length == ParquetFooter.Magic.Length ? page.Header : throw new InvalidDataException(), page.Body.Span);
            _dictionaryEnd = _file.Length;
            return true;
        }

        if (leaf.Type != PhysicalType.Bytes || page.Encoding != PageEncoding.Plain)
        {
            Write(page.Header, page.Body.Span);
        }
        else if (_file.Length == _dictionaryEnd)
        {
            AddPlainBytes(page.Body.Span, entries);
        }
        else
        {
            return false;
        }

        Count += entries;
        return true;
    }

    public void Decode()
    {
        WriteFooter();
        DecodeAsync().GetAwaiter().GetResult();
    }

    // Only the levels need decoding, so the library is told that the page holds truth values, and ends after those.
    private void AddPlainBytes(ReadOnlySpan<byte> body, int entries)
    {
        int start = Page.StartOfValues(body, leaf), told = Math.Min(body.Length, start + (entries / 8) + 1);
        Write(Page.DataHeader(entries, PageEncoding.Plain, told, told), body);
        _plainBytes = ((int)_file.Length - body.Length + start)..(int)_file.Length;
    }

    private void Write(Thrift header, ReadOnlySpan<byte> body)
    {
        header.Write(_file);
        if (_file.Length + body.Length is var needed && needed > _file.Capacity)
        {
            // Left to itself, the stream would fit a large page exactly, and then double for the footer.
            _file.Capacity = (int)(needed + (needed / 4));
        }

        _file.Write(body);
    }

    // Pages depend only on how many levels lie above their column, so lists and optional groups stand in for the real ones.
    private void WriteFooter()
    {
        List<Thrift> schema = [new() { [4] = "schema", [5] = 1 }];
        for (int level = 0; level < leaf.Definition; level++)
        {
            schema.AddRange(level >= leaf.Repetition
                ? [new() { [3] = SchemaNode.Optional, [4] = "group", [5] = 1 }]
                : [new() { [3] = SchemaNode.Required, [4] = "items", [5] = 1, [6] = 3 },
                    new() { [3] = SchemaNode.Repeated, [4] = "list", [5] = 1 }]);
        }

        int? length = leaf.Type switch
        {
            PhysicalType.Int96 => 12,
            PhysicalType.FixedBytes => leaf.Element.Int(2),
            _ => null,
        };
        schema.Add(new Thrift { [1] = (int)DecodedType, [2] = length, [3] = SchemaNode.Required, [4] = "element" });
        IEnumerable<string> path = schema.Skip(1).Select(element => element.Text(4));
        long firstPage = _plainBytes is null ? ParquetFooter.Magic.Length : _dictionaryEnd;
        Thrift chunk = ParquetFooter.Chunk(DecodedType, path, PageCodecs.None, Count, firstPage, _file.Length, _file.Length);
        ParquetFooter.Write(_file, [.. schema], [new RowGroup(Count, [chunk])]);
    }

    private async Task DecodeAsync()
    {
        _file.Position = 0;
        await using ParquetReader reader = await ParquetReader.CreateAsync(_file, leaveStreamOpen: true);
        await (DecodedType switch
        {
            PhysicalType.Boolean => DecodeAsync<bool>(reader),
            PhysicalType.Int32 => DecodeAsync<int>(reader),
            PhysicalType.Int64 => DecodeAsync<long>(reader),
            PhysicalType.Float => DecodeAsync<float>(reader),
            PhysicalType.Double => DecodeAsync<double>(reader),
            _ => DecodeAsync<ReadOnlyMemory<byte>>(reader),
        });
    }

    private ValueTask DecodeAsync<T>(ParquetReader reader)
        where T : struct
    {
        if (Definitions.Length < Count)
        {
            (Definitions, Repetitions) = (new int[Count], new int[leaf.Repetition > 0 ? Count : 0]);
        }

        T[] values = Values is T[] held && held.Length >= Count ? held : new T[Count];
        Values = values;
        DataField field = reader.Schema.DataFields[0];
        Memory<int>? definitions = leaf.Definition > 0 ? Definitions.AsMemory(0, Count) : default(Memory<int>?);
        Memory<int>? repetitions = leaf.Repetition > 0 ? Repetitions.AsMemory(0, Count) : default(Memory<int>?);
        return reader.OpenRowGroupReader(0).ReadRawAsync(field, values.AsMemory(0, Count), definitions, repetitions);
    }
}
