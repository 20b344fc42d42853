using System.Buffers.Binary;
using System.IO.Hashing;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>
/// Reads a file's pages within a limit, into two buffers that all its columns share. Parquet.Net cannot read lists in pages of
/// the second version or fixed bytes that are split, and misreads truth values that are saved as runs, so those are rewritten.
/// </summary>
/// <param name="file">Seekable. Left open.</param>
internal sealed class PageReader(Stream file)
{
    private const int LargestPage = 256 << 20;
    private const int MostEntries = 1 << 25;

    private byte[] _packed = [], _body = [];

    /// <summary>Reads the page at an offset, and moves that past it. The page is valid until the next call.</summary>
    public Page Read(ref long offset, SchemaNode leaf, int codec)
    {
        file.Position = offset;
        Thrift header = Thrift.Read(file);
        int entries = (header.Struct(5) ?? header.Struct(7) ?? header.Struct(8))!.Int(1)!.Value;
        ArraySegment<byte> packed = ReadPacked(header, entries, leaf);
        offset = file.Position;

        int size = codec == PageCodecs.None ? packed.Count : header.Int(2)!.Value;
        Span<byte> room = Reserve(ref _body, size + (2 * sizeof(int)));
        Memory<byte> body = _body.AsMemory(0, header.Struct(8) is { } second
            ? UnpackSecondVersion(second, packed, size, codec, leaf, room)
            : PageCodecs.Unpack(codec, packed, room[..size]));
        if (header.Struct(7) is { } dictionary)
        {
            return new Page(Page.DictionaryHeader(dictionary, body.Length), body, Entries: null);
        }

        int encoding = (header.Struct(8)?.Int(4) ?? header.Struct(5)!.Int(2))!.Value;
        (body, encoding) = (leaf.Type, encoding) switch
        {
            (PhysicalType.Boolean, PageEncoding.RunLength) =>
                (WithPlainTruths(body.ToArray(), leaf, entries), PageEncoding.Plain),
            (PhysicalType.FixedBytes, PageEncoding.SplitBytes) => (WithJoinedBytes(body, leaf), PageEncoding.Plain),
            _ => (body, encoding),
        };
        return new Page(Page.DataHeader(entries, encoding, body.Length, body.Length), body, entries);
    }

    // With some to spare, since the next page is seldom of quite the same size.
    private static ArraySegment<byte> Reserve(ref byte[] buffer, int length)
    {
        buffer = buffer.Length >= length ? buffer : GC.AllocateUninitializedArray<byte>(length + (length / 4));
        return new ArraySegment<byte>(buffer, 0, length);
    }

    // The second version leaves the levels unpacked, and has their lengths in the header instead of before them.
    private static int UnpackSecondVersion(
        Thrift header, ArraySegment<byte> packed, int size, int codec, SchemaNode leaf, Span<byte> body)
    {
        int repetitions = header.Int(6)!.Value;
        int levels = repetitions + header.Int(5)!.Value;
        int start = leaf.Repetition == 0 ? 0 : WriteWithLength(packed[..repetitions], body);
        start += leaf.Definition == 0 ? 0 : WriteWithLength(packed[repetitions..levels], body[start..]);
        return start + PageCodecs.Unpack(
            header[7] is false ? PageCodecs.None : codec, packed[levels..], body.Slice(start, size - levels));
    }

    private static int WriteWithLength(ReadOnlySpan<byte> runs, Span<byte> body)
    {
        BinaryPrimitives.WriteInt32LittleEndian(body, runs.Length);
        runs.CopyTo(body[sizeof(int)..]);
        return sizeof(int) + runs.Length;
    }

    private static byte[] WithPlainTruths(byte[] body, SchemaNode leaf, int most)
    {
        int start = Page.StartOfValues(body, leaf);
        byte[] plain = [.. body.AsSpan(0, start), .. new byte[(most + 7) / 8]];
        using var runs = new MemoryStream(body) { Position = start + sizeof(int) };
        for (int done = 0; done < most && runs.Position < runs.Length;)
        {
            // A run is of one value, or of bytes that hold eight each.
            ulong head = Thrift.ReadVarint(runs);
            bool isPacked = (head & 1) == 1;
            long count = checked((long)(head >> 1) * (isPacked ? 8 : 1));
            for (int i = 0, bits = isPacked ? 0 : runs.ReadByte(); i < count && done < most; i++, done++)
            {
                bits = !isPacked ? bits : i % 8 == 0 ? runs.ReadByte() : bits >> 1;
                plain[start + (done / 8)] |= (byte)((bits & 1) << (done % 8));
            }
        }

        return plain;
    }

    // The first bytes of all values come first, then their second bytes, and so on.
    private Memory<byte> WithJoinedBytes(Memory<byte> body, SchemaNode leaf)
    {
        Span<byte> values = body.Span[Page.StartOfValues(body.Span, leaf)..];
        Span<byte> split = Reserve(ref _packed, values.Length);
        values.CopyTo(split);
        int width = leaf.Element.Int(2)!.Value, count = values.Length / width;
        for (int i = 0; i < count * width; i++)
        {
            values[i] = split[(i % width * count) + (i / width)];
        }

        return body;
    }

    private ArraySegment<byte> ReadPacked(Thrift header, int entries, SchemaNode leaf)
    {
        (int size, int packedSize) = (header.Int(2)!.Value, header.Int(3)!.Value);
        if (size < 0 || entries < 0 || packedSize > file.Length - file.Position)
        {
            throw new InvalidDataException();
        }

        if (Math.Max(size, packedSize) > LargestPage || entries > MostEntries)
        {
            throw new BadFileException(
                $"A page of the column {Wording.Quote(leaf.Path[0])} is over the limit of {LargestPage >> 20} MiB or "
                + $"{MostEntries:N0} values. Save the file with smaller row groups.");
        }

        ArraySegment<byte> packed = Reserve(ref _packed, packedSize);
        file.ReadExactly(packed);
        return header.Int(4) is int checksum && (uint)checksum != Crc32.HashToUInt32(packed)
            ? throw new InvalidDataException()
            : packed;
    }
}
