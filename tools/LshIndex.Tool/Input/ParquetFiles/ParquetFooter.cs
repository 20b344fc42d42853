using System.Buffers.Binary;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>What a Parquet file says of itself at its end: its schema, and where each column of each row group lies.</summary>
internal sealed class ParquetFooter
{
    private const int LongestFooter = 64 << 20;

    private readonly Thrift _footer;

    public ParquetFooter(Stream file)
    {
        Span<byte> end = stackalloc byte[8];
        file.Seek(-end.Length, SeekOrigin.End);
        file.ReadExactly(end);
        int length = BinaryPrimitives.ReadInt32LittleEndian(end);
        if (end.EndsWith("PARE"u8))
        {
            throw new BadFileException("The Parquet file is encrypted. Save a copy that is not.");
        }

        if (!end.EndsWith(Magic) || length is <= 0 or > LongestFooter)
        {
            throw new InvalidDataException();
        }

        file.Seek(-end.Length - length, SeekOrigin.End);
        _footer = Thrift.Read(file);
        Root = SchemaNode.Build(_footer.Structs(2));
        RowGroups = Array.ConvertAll(_footer.Structs(4), group => new RowGroup(group.Long(3)!.Value, group.Structs(1)));
    }

    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    public SchemaNode Root { get; }

    public RowGroup[] RowGroups { get; }

    /// <summary>Equal in two files that have the same columns.</summary>
    public string Shape
    {
        get
        {
            var bytes = new MemoryStream();
            Array.ForEach(_footer.Structs(2)[1..], element => element.Write(bytes));
            return Convert.ToBase64String(bytes.ToArray());
        }
    }

    /// <summary>
    /// Runs a step of reading. A damaged file brings all manner of exceptions, and each becomes one that says so.
    /// </summary>
    public static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (IsDamage(e))
        {
            throw Damaged();
        }
    }

    public static bool IsDamage(Exception error) =>
        error is not (BadFileException or BadRecordException or OperationCanceledException or OutOfMemoryException);

    public static BadFileException Damaged() => new("The Parquet file is damaged or cut short.");

    /// <summary>Ends a file.</summary>
    public static void Write(Stream file, object[] schema, IReadOnlyList<RowGroup> groups, object? properties = null)
    {
        var footer = new MemoryStream();
        object[] saved = [.. groups.Select(group => new Thrift
        {
            [1] = group.Chunks.ToArray<object>(),
            [2] = group.Chunks.Sum(chunk => chunk.Struct(3)!.Long(6)!.Value),
            [3] = group.Rows,
        })];
        long rows = groups.Sum(group => group.Rows);
        new Thrift { [1] = 1, [2] = schema, [3] = rows, [4] = saved, [5] = properties, [6] = "lshindex" }.Write(footer);
        footer.Write([.. BitConverter.GetBytes((int)footer.Length), .. Magic]);
        footer.WriteTo(file);
    }

    /// <summary>Describes a column chunk whose pages start at <paramref name="offset"/>.</summary>
    public static Thrift Chunk(
        PhysicalType type, IEnumerable<string> path, int codec, long values, long offset, long packedSize, long size) => new()
        {
            [2] = offset,
            [3] = new Thrift
            {
                [1] = (int)type,
                [2] = new object[] { PageEncoding.Plain, PageEncoding.RunLength },
                [3] = path.Select(System.Text.Encoding.UTF8.GetBytes).ToArray<object>(),
                [4] = codec,
                [5] = values,
                [6] = size,
                [7] = packedSize,
                [9] = offset,
            },
        };

    /// <summary>
    /// Ends a file that has this one's schema and properties, such as the types that Arrow and pandas note there.
    /// </summary>
    public void WriteLike(Stream file, IReadOnlyList<RowGroup> groups) => Write(file, (object[])_footer[2]!, groups, _footer[5]);
}

/// <summary>Some rows, as a chunk for each leaf of the schema.</summary>
internal sealed record RowGroup(long Rows, Thrift[] Chunks);
