using System.Buffers.Binary;
using K4os.Compression.LZ4;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>A whole frame whose checksums have been checked.</summary>
internal readonly ref struct Frame(FrameHead head, ReadOnlySpan<byte> storedContent)
{
    /// <summary>The item limit, with room for a space's own framing.</summary>
    public const int LargestContent = 2 * Limits.ItemBytes;

    private const int LeastWorthCompressing = 64;

    public FrameHead Head { get; } = head;

    public ReadOnlySpan<byte> StoredContent { get; } = storedContent;

    /// <summary>The frame at the start of bytes that are known to be good.</summary>
    public static Frame At(ReadOnlySpan<byte> bytes)
    {
        var head = FrameHead.At(bytes);
        return new Frame(head, bytes.Slice(head.Bytes.Length, head.ContentLength));
    }

    /// <summary>Appends a frame that has yet to be stamped.</summary>
    public static void Encode(
        Buffer<byte> output, FrameKind kind, ReadOnlySpan<byte> key, ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content,
        bool compress, bool timed = false)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(content.Length, LargestContent);
        int start = output.Count;
        output.Extend(FrameHead.FixedSize + (timed ? WriteTime.Size : 0));
        output.Add(key);
        output.Add(signature);
        bool compressed = compress && content.Length >= LeastWorthCompressing && TryCompress(content, output);
        if (!compressed)
        {
            output.Add(content);
        }

        FrameHead.Describe(output.Span[start..], kind, key.Length, signature.Length, compressed, timed);
    }

    /// <summary>Appends this frame, to be stamped anew. One that gains a time has it pending.</summary>
    public void CopyTo(Buffer<byte> output, bool timed)
    {
        if (timed == Head.IsTimed)
        {
            output.Add(Head.Bytes);
            output.Add(StoredContent);
            return;
        }

        int start = output.Count;
        Encode(output, Head.Kind, Head.Key, Head.Signature, StoredContent, compress: false, timed);
        FrameHead.Describe(output.Span[start..], Head.Kind, Head.Key.Length, Head.Signature.Length, Head.IsCompressed, timed);
    }

    /// <summary>The content as the space wrote it. Valid until <paramref name="scratch"/> is used again.</summary>
    public ReadOnlySpan<byte> Content(Buffer<byte> scratch)
    {
        if (!Head.IsCompressed)
        {
            return StoredContent;
        }

        uint length = BinaryPrimitives.ReadUInt32LittleEndian(StoredContent);
        return length <= LargestContent && LZ4Codec.Decode(StoredContent[sizeof(int)..], scratch.Reset((int)length)) == length
            ? scratch.Span
            : throw new InvalidDataException("A frame passes its checksum but does not decompress.");
    }

    private static bool TryCompress(ReadOnlySpan<byte> content, Buffer<byte> output)
    {
        // With room for the worst case, LZ4 runs without checking its output bounds.
        int start = output.Count;
        Span<byte> room = output.Extend(sizeof(int) + LZ4Codec.MaximumOutputSize(content.Length));
        BinaryPrimitives.WriteInt32LittleEndian(room, content.Length);
        int length = sizeof(int) + LZ4Codec.Encode(content, room[sizeof(int)..]);
        bool gained = length > sizeof(int) && length < content.Length;
        output.Truncate(gained ? start + length : start);
        return gained;
    }
}
