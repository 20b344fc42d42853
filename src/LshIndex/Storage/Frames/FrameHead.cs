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
/// A frame up to its content: fixed fields, time if items expire, key and signature. It has a checksum of its own, so
/// that a candidate's signature can be trusted without reading its content. docs/file-format.md gives the layout.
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
    private const byte TimedFlag = 2;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public FrameKind Kind => (FrameKind)Bytes[KindAt];

    public bool IsCompressed => (Bytes[FlagsAt] & CompressedFlag) != 0;

    public bool IsTimed => (Bytes[FlagsAt] & TimedFlag) != 0;

    /// <summary>Only in a frame that <see cref="IsTimed"/>.</summary>
    public WriteTime Time => new(
        BinaryPrimitives.ReadInt64LittleEndian(Bytes[FixedSize..]),
        BinaryPrimitives.ReadUInt32LittleEndian(Bytes[(FixedSize + sizeof(long))..]));

    /// <summary>The order of insertion. In a commit: the length of the segment that was on the disk when it was written.</summary>
    public long Sequence => BinaryPrimitives.ReadInt64LittleEndian(Bytes[SequenceAt..]);

    public ReadOnlySpan<byte> Key => Bytes.Slice(KeyStart(Bytes), KeyLength);

    public ReadOnlySpan<byte> Signature => Bytes[(KeyStart(Bytes) + KeyLength)..];

    public int ContentLength => BinaryPrimitives.ReadInt32LittleEndian(Bytes[ContentLengthAt..]);

    public int FrameLength => Bytes.Length + ContentLength;

    private int KeyLength => BinaryPrimitives.ReadUInt16LittleEndian(Bytes[KeyLengthAt..]);

    /// <summary>The head at the start of bytes that are known to be good.</summary>
    public static FrameHead At(ReadOnlySpan<byte> bytes) => new(bytes[..LengthAt(bytes)]);

    /// <summary>The length of the head that these fixed fields begin.</summary>
    public static int LengthAt(ReadOnlySpan<byte> fields) =>
        KeyStart(fields) + BinaryPrimitives.ReadUInt16LittleEndian(fields[KeyLengthAt..])
        + BinaryPrimitives.ReadUInt16LittleEndian(fields[SignatureLengthAt..]);

    /// <summary>A quick test that spares most checksums while searching damaged bytes for a frame.</summary>
    public static bool IsPlausible(ReadOnlySpan<byte> fields) =>
        (FrameKind)fields[KindAt] is >= FrameKind.Upsert and <= FrameKind.Commit
        && fields[FlagsAt] <= (CompressedFlag | TimedFlag)
        && BinaryPrimitives.ReadUInt16LittleEndian(fields[KeyLengthAt..]) <= Limits.KeyBytes
        && BinaryPrimitives.ReadUInt32LittleEndian(fields[ContentLengthAt..]) <= Frame.LargestContent;

    /// <summary>Fills in the fixed fields of a whole frame, all but those that <see cref="Stamp"/> adds.</summary>
    public static void Describe(Span<byte> frame, FrameKind kind, int keyLength, int signatureLength, bool compressed, bool timed)
    {
        frame[KindAt] = (byte)kind;
        frame[FlagsAt] = (byte)((compressed ? CompressedFlag : 0) | (timed ? TimedFlag : 0));
        ReadOnlySpan<byte> content = frame[(KeyStart(frame) + keyLength + signatureLength)..];
        if (timed)
        {
            SetTime(frame, WriteTime.Pending);
        }

        BinaryPrimitives.WriteUInt16LittleEndian(frame[KeyLengthAt..], checked((ushort)keyLength));
        BinaryPrimitives.WriteUInt16LittleEndian(frame[SignatureLengthAt..], checked((ushort)signatureLength));
        BinaryPrimitives.WriteInt32LittleEndian(frame[ContentLengthAt..], content.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(frame[ContentChecksumAt..], (uint)XxHash3.HashToUInt64(content));
    }

    /// <summary>For a timed frame that has yet to be stamped.</summary>
    public static void SetTime(Span<byte> frame, WriteTime time)
    {
        BinaryPrimitives.WriteInt64LittleEndian(frame[FixedSize..], time.Ticks);
        BinaryPrimitives.WriteUInt32LittleEndian(frame[(FixedSize + sizeof(long))..], time.Run);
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

    private static int KeyStart(ReadOnlySpan<byte> fields) =>
        FixedSize + ((fields[FlagsAt] & TimedFlag) == 0 ? 0 : WriteTime.Size);

    // The place is mixed in afterwards: a seed would make XXH3 derive a new secret for every head over 240 bytes.
    private uint Checksum(long salt, long offset) => (uint)Hashing.Mixer.Mix(XxHash3.HashToUInt64(Bytes[KindAt..]) ^ (ulong)(salt + offset));
}
