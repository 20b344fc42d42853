using System.Buffers;
using System.Runtime.InteropServices;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.ParquetFiles;

namespace LshIndex.Tool.Keep;

/// <summary>
/// Copies Parquet files into one, less some rows, a page at a time. The schema and the values are written as they were saved.
/// Parquet.Net's writer would derive both anew from .NET's types, which lack some of Parquet's.
/// </summary>
internal sealed class KeptParquet
{
    private const int PageBytes = 1 << 20;
    private const int PageEntries = 1 << 17;

    private readonly Stream _output;
    private readonly CancellationToken _cancellation;
    private readonly List<RowGroup> _groups = [];
    private readonly List<int> _definitions = [];
    private readonly List<int> _repetitions = [];
    private readonly ArrayBufferWriter<byte> _values = new();
    private ParquetFooter? _first;
    private long _written;

    public KeptParquet(Stream output, CancellationToken cancellation)
    {
        (_output, _cancellation) = (output, cancellation);
        Write(ParquetFooter.Magic);
    }

    /// <param name="file">Of the same schema as any before it.</param>
    /// <param name="isKept">Given a row's number in that file, from 1.</param>
    public void Add(Stream file, Func<long, bool> isKept)
    {
        var footer = new ParquetFooter(file);
        _first ??= footer;
        var pages = new PageReader(file);
        long before = 0;
        foreach (RowGroup group in footer.RowGroups)
        {
            long kept = 0;
            for (long row = 1; row <= group.Rows; row++)
            {
                kept += isKept(before + row) ? 1 : 0;
            }

            if (kept > 0)
            {
                _groups.Add(new RowGroup(
                    kept, Array.ConvertAll(footer.Root.Leaves, leaf => Copy(pages, leaf, group, row => isKept(before + row)))));
            }

            before += group.Rows;
        }
    }

    public void Finish() => _first!.WriteLike(_output, _groups);

    // Levels are saved as runs, after their length in bytes.
    private static void WriteLevels(Stream page, ReadOnlySpan<int> levels)
    {
        var runs = new MemoryStream();
        for (int length; !levels.IsEmpty; levels = levels[length..])
        {
            length = levels.IndexOfAnyExcept(levels[0]) is >= 0 and int other ? other : levels.Length;
            Thrift.WriteVarint(runs, (ulong)length << 1);
            runs.WriteByte((byte)levels[0]);
        }

        page.Write(BitConverter.GetBytes((int)runs.Length));
        runs.WriteTo(page);
    }

    private static byte[] PackBits(ReadOnlySpan<byte> truths)
    {
        byte[] bits = new byte[(truths.Length + 7) / 8];
        for (int i = 0; i < truths.Length; i++)
        {
            bits[i / 8] |= (byte)(truths[i] << (i % 8));
        }

        return bits;
    }

    private Thrift Copy(PageReader pages, SchemaNode leaf, RowGroup group, Func<long, bool> isKept)
    {
        (long start, long entries, long size) = (_written, 0, 0);
        ColumnCursor cursor = ParquetFooter.Guard(() => new ColumnCursor(pages, leaf).Open(group));
        for (long row = 1; row <= group.Rows; row++)
        {
            TakeRow(cursor, leaf, isKept(row));
            if (_definitions.Count > 0
                && (row == group.Rows || _values.WrittenCount >= PageBytes || _definitions.Count >= PageEntries))
            {
                entries += _definitions.Count;
                size += WritePage(leaf);
            }
        }

        return ParquetFooter.Chunk(leaf.Type, leaf.Path, PageCodecs.Zstd, entries, start, _written - start, size);
    }

    private void TakeRow(ColumnCursor cursor, SchemaNode leaf, bool isKept)
    {
        try
        {
            do
            {
                if (isKept)
                {
                    Take(cursor, leaf);
                }

                cursor.Advance();
            }
            while (cursor.Repetition > 0);
        }
        catch (Exception e) when (ParquetFooter.IsDamage(e))
        {
            throw ParquetFooter.Damaged();
        }
    }

    private void Take(ColumnCursor cursor, SchemaNode leaf)
    {
        _definitions.Add(cursor.Definition);
        _repetitions.Add(cursor.Repetition);
        if (cursor.Definition == leaf.Definition)
        {
            _values.Write(leaf.Type == PhysicalType.Bytes ? BitConverter.GetBytes(cursor.Value.Length) : []);
            _values.Write(_values.WrittenCount < 4L * ByteWindow.RecordLimit
                ? cursor.Value
                : throw new BadFileException(ByteWindow.OverLimit));
        }
    }

    /// <returns>Its size with its header, were it not packed.</returns>
    private long WritePage(SchemaNode leaf)
    {
        _cancellation.ThrowIfCancellationRequested();
        var page = new MemoryStream();
        if (leaf.Repetition > 0)
        {
            WriteLevels(page, CollectionsMarshal.AsSpan(_repetitions));
        }

        if (leaf.Definition > 0)
        {
            WriteLevels(page, CollectionsMarshal.AsSpan(_definitions));
        }

        ReadOnlySpan<byte> values = _values.WrittenSpan;
        page.Write(leaf.Type == PhysicalType.Boolean ? PackBits(values) : values);
        byte[] packed = Zstandard.Pack(page.GetBuffer().AsSpan(0, (int)page.Length));
        var header = new MemoryStream();
        Page.DataHeader(_definitions.Count, PageEncoding.Plain, (int)page.Length, packed.Length).Write(header);
        Write(header.ToArray());
        Write(packed);
        _definitions.Clear();
        _repetitions.Clear();
        _values.ResetWrittenCount();
        return header.Length + page.Length;
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        _output.Write(bytes);
        _written += bytes.Length;
    }
}
