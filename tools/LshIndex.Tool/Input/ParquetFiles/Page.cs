using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using K4os.Compression.LZ4;
using LshIndex.Tool.Input.Bytes;
using Snappier;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>
/// A page of a column, unpacked within a limit and in the first version's form. Parquet.Net cannot read lists in pages of the second
/// version, and misreads truth values that are saved as runs.
/// </summary>
/// <param name="Header">For <paramref name="Body"/>.</param>
/// <param name="Body">Levels and values.</param>
/// <param name="Entries">How many it holds; null for a dictionary.</param>
internal sealed record Page(Thrift Header, byte[] Body, int? Entries)
{
    private const int LargestPage = 256 << 20;
    private const int MostEntries = 1 << 25;

    /// <summary>Reads the page at a file's position.</summary>
    public static Page Read(Stream file, SchemaNode leaf, int codec)
    {
        Thrift header = Thrift.Read(file);
        (int size, int packedSize) = (header.Int(2)!.Value, header.Int(3)!.Value);
        int entries = (header.Struct(5) ?? header.Struct(7) ?? header.Struct(8))!.Int(1)!.Value;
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

        byte[] packed = new byte[packedSize];
        file.ReadExactly(packed);
        if (header.Int(4) is int checksum && (uint)checksum != Crc32.HashToUInt32(packed))
        {
            throw new InvalidDataException();
        }

        if (header.Struct(7) is { } dictionary)
        {
            byte[] values = Unpack(packed, size, codec);
            return new Page(new Thrift { [1] = 2, [2] = values.Length, [3] = values.Length, [7] = dictionary }, values, null);
        }

        byte[] body = header.Struct(8) is { } second
            ? InFirstForm(second, packed, size, codec, leaf)
            : Unpack(packed, size, codec);
        int encoding = (header.Struct(8)?.Int(4) ?? header.Struct(5)!.Int(2))!.Value;
        if (leaf.Type == PhysicalType.Boolean && encoding == PageEncoding.RunLength)
        {
            (body, encoding) = (WithPlainTruths(body, leaf, entries), PageEncoding.Plain);
        }

        return new Page(DataHeader(entries, encoding, body.Length, body.Length), body, entries);
    }

    public static Thrift DataHeader(int entries, int encoding, int size, int packedSize) => new()
    {
        [1] = 0,
        [2] = size,
        [3] = packedSize,
        [5] = new Thrift { [1] = entries, [2] = encoding, [3] = PageEncoding.RunLength, [4] = PageEncoding.RunLength },
    };

    // The second version leaves the levels unpacked, and has their lengths in the header.
    private static byte[] InFirstForm(Thrift header, byte[] packed, int size, int codec, SchemaNode leaf)
    {
        int repetitions = header.Int(6)!.Value;
        int levels = repetitions + header.Int(5)!.Value;
        byte[] values = Unpack(packed[levels..], size - levels, header[7] is false ? 0 : codec);
        return [.. WithLength(packed[..repetitions], leaf.Repetition),
            .. WithLength(packed[repetitions..levels], leaf.Definition), .. values];

        static byte[] WithLength(byte[] runs, int highest) =>
            highest == 0 ? [] : [.. BitConverter.GetBytes(runs.Length), .. runs];
    }

    private static byte[] WithPlainTruths(byte[] body, SchemaNode leaf, int most)
    {
        int start = 0;
        for (int levels = Math.Sign(leaf.Repetition) + Math.Sign(leaf.Definition); levels > 0; levels--)
        {
            start += sizeof(int) + BitConverter.ToInt32(body, start);
        }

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

    private static byte[] Unpack(byte[] packed, int size, int codec)
    {
        if (codec == 0 || packed.Length == 0)
        {
            return packed;
        }

        byte[] bytes = new byte[size];
        int length = codec switch
        {
            1 => Snappy.Decompress(packed, bytes),
            2 => Fill(new GZipStream(new MemoryStream(packed), CompressionMode.Decompress), bytes),
            4 => Fill(new BrotliStream(new MemoryStream(packed), CompressionMode.Decompress), bytes),
            5 or 7 => LZ4Codec.Decode(packed, bytes) is >= 0 and int decoded ? decoded : UnpackFrames(packed, bytes),
            6 => Zstandard.Unpack(packed, bytes),
            _ => throw new BadFileException(
                "The Parquet file is packed with LZO or another codec that is not read. Save it with Snappy or Zstandard."),
        };
        return length == size ? bytes : bytes[..length];
    }

    private static int Fill(Stream source, byte[] bytes)
    {
        using (source)
        {
            return source.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
    }

    // Hadoop puts two lengths before each block of LZ4.
    private static int UnpackFrames(ReadOnlySpan<byte> packed, Span<byte> bytes)
    {
        int length = 0;
        for (int block; !packed.IsEmpty; packed = packed[(8 + block)..])
        {
            block = BinaryPrimitives.ReadInt32BigEndian(packed[4..]);
            length += LZ4Codec.Decode(packed.Slice(8, block), bytes[length..]) is >= 0 and int decoded
                ? decoded
                : throw new InvalidDataException();
        }

        return length;
    }
}
