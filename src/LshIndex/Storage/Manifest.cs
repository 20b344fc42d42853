using System.Buffers.Binary;
using System.IO.Hashing;

namespace LshIndex.Storage;

/// <summary>Names the segments of an index, oldest first. The last one is the active segment.</summary>
/// <param name="Identity">The index's id and settings.</param>
/// <param name="Generation">Rises with each replacement, so that a reader can tell.</param>
/// <param name="NextNumber">The number of the next segment file. Numbers are never used twice.</param>
/// <param name="NextSequence">The sequence number of the first frame past the recorded lengths.</param>
/// <param name="Segments">Each segment as far as it is known to be on the disk.</param>
internal sealed record Manifest(IndexIdentity Identity, long Generation, long NextNumber, long NextSequence, IReadOnlyList<ManifestSegment> Segments)
{
    /// <summary>The newest format that this release reads.</summary>
    public const int FormatVersion = 2;

    private const int LargestFile = 1 << 30;

    private static ReadOnlySpan<byte> Magic => "LSHINDEX"u8;

    public static Manifest Read(IndexFolder folder)
    {
        string path = folder.ManifestPath;
        byte[] bytes;
        using (IFile file = folder.Files.TryOpen(path, writable: false) ?? throw new IndexDamagedException(path, "is missing"))
        {
            bytes = new byte[file.Length <= LargestFile ? file.Length : 0];
            file.Read(0, bytes);
        }

        if (bytes.Length < Magic.Length + sizeof(int) + sizeof(ulong) || !bytes.AsSpan().StartsWith(Magic))
        {
            throw new IndexDamagedException(path, "is not a manifest");
        }

        // Every version keeps the magic and the version at the start and the checksum at the end.
        uint version = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(Magic.Length));
        if (XxHash3.HashToUInt64(bytes.AsSpan(..^sizeof(ulong))) != BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(^sizeof(ulong))))
        {
            throw new IndexDamagedException(path, version > FormatVersion ? $"claims the newer format version {version}, and fails its checksum" : "fails its checksum");
        }

        if (version > FormatVersion)
        {
            throw new IndexVersionException(
                $"The index '{folder.Path}' has format version {version}, but this release of LshIndex reads up to version {FormatVersion}. Upgrade LshIndex.");
        }

        using var reader = new BinaryReader(new MemoryStream(bytes));
        reader.BaseStream.Position = Magic.Length + sizeof(int);
        var identity = new IndexIdentity(reader.ReadUInt64(), reader.ReadBytes(reader.ReadInt32()), (int)version);
        (long generation, long nextNumber, long nextSequence) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());
        var segments = new ManifestSegment[reader.ReadInt32()];
        for (int i = 0; i < segments.Length; i++)
        {
            segments[i] = new ManifestSegment(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt32(), reader.ReadBoolean(), DeadSet.Read(reader));
        }

        return new Manifest(identity, generation, nextNumber, nextSequence, segments);
    }

    /// <summary>Replaces the folder's manifest atomically. Everything that it names must be on the disk already.</summary>
    public void Write(IndexFolder folder)
    {
        using IFile file = folder.Files.Create(folder.TemporaryManifestPath);
        file.Write(0, ToBytes());
        folder.Publish(file, folder.ManifestPath);
    }

    public byte[] ToBytes()
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Magic);
        writer.Write(Identity.Format);
        writer.Write(Identity.Id);
        writer.Write(Identity.Settings.Length);
        writer.Write(Identity.Settings);
        writer.Write(Generation);
        writer.Write(NextNumber);
        writer.Write(NextSequence);
        writer.Write(Segments.Count);
        foreach (ManifestSegment segment in Segments)
        {
            writer.Write(segment.Number);
            writer.Write(segment.Length);
            writer.Write(segment.Count);
            writer.Write(segment.HasBucketFile);
            segment.Dead.Write(writer);
        }

        writer.Write(XxHash3.HashToUInt64(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
        return bytes.ToArray();
    }
}

/// <summary>One segment in the manifest.</summary>
/// <param name="Number">Names its files.</param>
/// <param name="Length">Its bytes. The active segment may have grown past this.</param>
/// <param name="Count">The upserts and deletes within that length.</param>
/// <param name="HasBucketFile">False for the active segment, and for one so small that its maps are derived on opening.</param>
/// <param name="Dead">Which of them are not live items.</param>
internal sealed record ManifestSegment(long Number, long Length, int Count, bool HasBucketFile, DeadSet Dead);
