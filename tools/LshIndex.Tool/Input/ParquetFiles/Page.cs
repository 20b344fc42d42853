using System.Buffers.Binary;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>A page of a column, unpacked and in the first version's form.</summary>
/// <param name="Header">For <paramref name="Body"/>.</param>
/// <param name="Body">Levels and values.</param>
/// <param name="Entries">How many it holds; null for a dictionary.</param>
internal readonly record struct Page(Thrift Header, ReadOnlyMemory<byte> Body, int? Entries)
{
    /// <summary>Null for a dictionary.</summary>
    public int? Encoding => Header.Struct(5)?.Int(2);

    public static int StartOfValues(ReadOnlySpan<byte> body, SchemaNode leaf)
    {
        int start = 0;
        for (int levels = Math.Sign(leaf.Repetition) + Math.Sign(leaf.Definition); levels > 0; levels--)
        {
            start += sizeof(int) + BinaryPrimitives.ReadInt32LittleEndian(body[start..]);
        }

        return start;
    }

    public static Thrift DataHeader(int entries, int encoding, int size, int packedSize) => new()
    {
        [1] = 0,
        [2] = size,
        [3] = packedSize,
        [5] = new Thrift { [1] = entries, [2] = encoding, [3] = PageEncoding.RunLength, [4] = PageEncoding.RunLength },
    };

    public static Thrift DictionaryHeader(Thrift about, int size) => new() { [1] = 2, [2] = size, [3] = size, [7] = about };
}

internal static class PageEncoding
{
    public const int Plain = 0;
    public const int RunLength = 3;
    public const int SplitBytes = 9;
}
