using System.Buffers.Binary;
using System.IO.Hashing;

namespace LshIndex.Storage;

internal enum FrameKind : byte
{
    Upsert = 1,
    Delete = 2,
    Commit = 3,
}

/// <summary>
/// A frame up to its content: fixed fields, key and signature. It has a checksum of its own, so that a candidate's
/// signature can be trusted without reading its content. docs/file-format.md gives the layout.
/// </summary>
internal readonly ref struct FrameHead(ReadOnlySpan<byte> bytes)
{
    public const int FixedSize = 26;

    private const int KindAt = 4;
    private const int FlagsAt = 5;
    private const int KeyLengthAt = 6;
    private const int SignatureLengthAt = 8;
    private const int ContentLengthAt = 10;
    private const int ContentChecksumAt = 14;
    private const int SequenceAt = 18;
    private const byte CompressedFlag = 1;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public FrameKind Kind => (FrameKind)Bytes[KindAt];

    public bool IsCompressed => Bytes[FlagsAt] == CompressedFlag;

    /// <summary>The order of insertion. In a commit: the length of the segment that was on the disk when it was written.</summary>
    public long Sequence => BinaryPrimitives.ReadInt64LittleEndian(Bytes[SequenceAt..]);

    public ReadOnlySpan<byte> Key => Bytes.Slice(FixedSize, KeyLength);

    public ReadOnlySpan<byte> Signature => Bytes[(FixedSize + KeyLength)..];

    public int ContentLength => BinaryPrimitives.ReadInt32LittleEndian(Bytes[ContentLengthAt..]);

    public int FrameLength => Bytes.Length + ContentLength;

    private int KeyLength => BinaryPrimitives.ReadUInt16LittleEndian(Bytes[KeyLengthAt..]);

    /// <summary>The head at the start of bytes that are known to be good.</summary>
    public static FrameHead At(ReadOnlySpan<byte> bytes) => new(bytes[..LengthAt(bytes)]);

    /// <summary>The length of the head that these fixed fields begin.</summary>
    public static int LengthAt(ReadOnlySpan<byte> fields) =>
        FixedSize + BinaryPrimitives.ReadUInt16LittleEndian(fields[KeyLengthAt..]) + BinaryPrimitives.ReadUInt16LittleEndian(fields[SignatureLengthAt..]);

    /// <summary>A quick test that spares most checksums while searching damaged bytes for a frame.</summary>
    public static bool IsPlausible(ReadOnlySpan<byte> fields) =>
        (FrameKind)fields[KindAt] is >= FrameKind.Upsert and <= FrameKind.Commit
        && fields[FlagsAt] <= CompressedFlag
        && BinaryPrimitives.ReadUInt16LittleEndian(fields[KeyLengthAt..]) <= Limits.KeyBytes
        && BinaryPrimitives.ReadUInt32LittleEndian(fields[ContentLengthAt..]) <= Frame.LargestContent;

    /// <summary>Fills in the fixed fields of a whole frame, all but those that <see cref="Stamp"/> adds.</summary>
    public static void Describe(Span<byte> frame, FrameKind kind, int keyLength, int signatureLength, bool compressed)
    {
        ReadOnlySpan<byte> content = frame[(FixedSize + keyLength + signatureLength)..];
        frame[KindAt] = (byte)kind;
        frame[FlagsAt] = compressed ? CompressedFlag : (byte)0;
        BinaryPrimitives.WriteUInt16LittleEndian(frame[KeyLengthAt..], checked((ushort)keyLength));
        BinaryPrimitives.WriteUInt16LittleEndian(frame[SignatureLengthAt..], checked((ushort)signatureLength));
        BinaryPrimitives.WriteInt32LittleEndian(frame[ContentLengthAt..], content.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(frame[ContentChecksumAt..], (uint)XxHash3.HashToUInt64(content));
    }

    /// <summary>Gives a frame its sequence number, and the checksum that ties it to one offset of one segment.</summary>
    public static void Stamp(Span<byte> frame, long sequence, long salt, long offset)
    {
        BinaryPrimitives.WriteInt64LittleEndian(frame[SequenceAt..], sequence);
        BinaryPrimitives.WriteUInt32LittleEndian(frame, At(frame).Checksum(salt, offset));
    }

    public bool IsIntact(long salt, long offset) => BinaryPrimitives.ReadUInt32LittleEndian(Bytes) == Checksum(salt, offset);

    public bool Covers(ReadOnlySpan<byte> storedContent) =>
        BinaryPrimitives.ReadUInt32LittleEndian(Bytes[ContentChecksumAt..]) == (uint)XxHash3.HashToUInt64(storedContent);

    // The place is mixed in afterwards: a seed would make XXH3 derive a new secret for every head over 240 bytes.
    private uint Checksum(long salt, long offset) => (uint)Hashing.Mixer.Mix(XxHash3.HashToUInt64(Bytes[KindAt..]) ^ (ulong)(salt + offset));
}
