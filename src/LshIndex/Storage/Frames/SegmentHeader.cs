using System.Buffers.Binary;
using System.IO.Hashing;

namespace LshIndex.Storage;

/// <summary>The start of a segment file. It repeats the settings, so that an index can be repaired without its manifest.</summary>
internal static class SegmentHeader
{
    private const int VersionAt = 8;
    private const int SettingsLengthAt = 12;
    private const int IdAt = 16;
    private const int NumberAt = 24;
    private const int SettingsAt = 32;
    private const int LargestSettings = 64 << 20;

    private static ReadOnlySpan<byte> Magic => "LSHSEGMT"u8;

    public static int LengthOf(IndexIdentity identity) => SettingsAt + identity.Settings.Length + sizeof(ulong);

    public static byte[] Encode(IndexIdentity identity, long number)
    {
        var bytes = new byte[LengthOf(identity)];
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(VersionAt), identity.Format);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(SettingsLengthAt), identity.Settings.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(IdAt), identity.Id);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(NumberAt), number);
        identity.Settings.CopyTo(bytes, SettingsAt);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^sizeof(ulong)), XxHash3.HashToUInt64(bytes.AsSpan(..^sizeof(ulong))));
        return bytes;
    }

    /// <summary>Whether the file begins as this segment of this index must.</summary>
    public static bool Matches(IFile file, IndexIdentity identity, long number)
    {
        var found = new byte[LengthOf(identity)];
        return file.Read(0, found) == found.Length && found.AsSpan().SequenceEqual(Encode(identity, number));
    }

    /// <summary>The identity that the file states; null when its header is damaged.</summary>
    public static IndexIdentity? TryReadIdentity(IFile file)
    {
        Span<byte> start = stackalloc byte[SettingsAt];
        if (file.Read(0, start) < SettingsAt || BinaryPrimitives.ReadUInt32LittleEndian(start[SettingsLengthAt..]) is not (<= LargestSettings and var length))
        {
            return null;
        }

        int format = BinaryPrimitives.ReadInt32LittleEndian(start[VersionAt..]);
        var identity = new IndexIdentity(BinaryPrimitives.ReadUInt64LittleEndian(start[IdAt..]), new byte[length], format);
        file.Read(SettingsAt, identity.Settings);
        long number = BinaryPrimitives.ReadInt64LittleEndian(start[NumberAt..]);
        return format <= Manifest.FormatVersion && Matches(file, identity, number) ? identity : null;
    }
}
