namespace LshIndex.Storage;

/// <summary>
/// Reads a copy that was just written against its checksums. Network shares can report a write that they then lose.
/// </summary>
internal static class ReadBack
{
    /// <exception cref="IndexException">A file is not as it was written.</exception>
    public static void Check(IndexFolder folder, CancellationToken cancellation)
    {
        try
        {
            var manifest = Manifest.Read(folder);
            foreach (ManifestSegment entry in manifest.Segments)
            {
                CheckSegment(folder, manifest.Identity, entry, cancellation);
                if (entry.HasBucketFile)
                {
                    CheckBuckets(folder, manifest.Identity, entry, cancellation);
                }
            }
        }
        catch (IndexDamagedException damage)
        {
            // Not damage to any index, so nobody must be told to repair one.
            throw new IndexException(
                $"The copy at '{folder.Path}' did not read back as it was written: {damage.Problem} Try another disk.");
        }
    }

    private static void CheckSegment(
        IndexFolder folder, IndexIdentity identity, ManifestSegment entry, CancellationToken cancellation)
    {
        using IFile file = SegmentFile.OpenChecked(folder, identity, entry, isActive: false, writable: false);
        var frames = new FrameReader(
            file, identity.SaltOf(entry.Number), SegmentHeader.LengthOf(identity), entry.Length, cancellation);
        while (frames.MoveToNextItem())
        {
            // Moving checks each frame.
        }
    }

    private static void CheckBuckets(
        IndexFolder folder, IndexIdentity identity, ManifestSegment entry, CancellationToken cancellation)
    {
        string path = folder.BucketsPath(entry.Number);
        long stamp = SegmentMaps.StampOf(identity.SaltOf(entry.Number), entry.Length);
        try
        {
            using BucketFileReader file = BucketFileReader.TryOpen(folder.Files, path, stamp)
                ?? throw new BucketFileException("is missing");
            file.Check(cancellation);
        }
        catch (BucketFileException fault)
        {
            throw new IndexDamagedException(path, fault.Fault);
        }
    }
}
