using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>Unpacks pages, by the numbers that the format gives its codecs.</summary>
internal static class PageCodecs
{
    public const int None = 0, Zstd = 6;
    private const int Snappy = 1, Gzip = 2, Brotli = 4, HadoopLz4 = 5, Lz4 = 7;

    /// <returns>How much of <paramref name="bytes"/> was filled.</returns>
    public static int Unpack(int codec, ArraySegment<byte> packed, Span<byte> bytes) => codec switch
    {
        _ when codec == None || packed.Count == 0 => Copy(packed, bytes),
        Snappy => Snappier.Snappy.Decompress(packed, bytes),
        Gzip => Fill(new GZipStream(StreamOf(packed), CompressionMode.Decompress), bytes),
        Brotli => Fill(new BrotliStream(StreamOf(packed), CompressionMode.Decompress), bytes),
        Zstd => Zstandard.Unpack(packed, bytes),

        // Writers disagree on whether the older number means Hadoop's frames.
        HadoopLz4 or Lz4 => LZ4Codec.Decode(packed, bytes) == bytes.Length ? bytes.Length : UnpackFrames(packed, bytes),
        _ => throw new BadFileException(
            "The Parquet file is packed with LZO or another codec that is not read. Save it with Snappy or Zstandard."),
    };

    private static MemoryStream StreamOf(ArraySegment<byte> bytes) => new(bytes.Array!, bytes.Offset, bytes.Count);

    private static int Copy(ReadOnlySpan<byte> source, Span<byte> bytes)
    {
        source.CopyTo(bytes);
        return source.Length;
    }

    private static int Fill(Stream source, Span<byte> bytes)
    {
        using (source)
        {
            return source.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
    }

    // A frame is its unpacked length, then blocks that each follow their own length. A page over 256 KiB takes several.
    private static int UnpackFrames(ReadOnlySpan<byte> packed, Span<byte> bytes)
    {
        int length = 0;
        while (!packed.IsEmpty)
        {
            for (int end = length + TakeLength(ref packed); length < end;)
            {
                int block = TakeLength(ref packed);
                int decoded = LZ4Codec.Decode(packed[..block], bytes[length..]);
                length += decoded > 0 ? decoded : throw new InvalidDataException();
                packed = packed[block..];
            }
        }

        return length;
    }

    private static int TakeLength(ref ReadOnlySpan<byte> packed)
    {
        int length = BinaryPrimitives.ReadInt32BigEndian(packed);
        packed = packed[sizeof(int)..];
        return length;
    }
}
