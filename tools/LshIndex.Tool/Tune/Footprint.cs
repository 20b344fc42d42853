namespace LshIndex.Tool.Tune;

/// <summary>The bytes that each item takes in a large index.</summary>
/// <param name="Disk">Its frame and its share of the bucket files.</param>
/// <param name="Memory">Its share of the bucket maps, with all of them cached.</param>
/// <param name="BucketEntries">The buckets that it is filed in.</param>
internal readonly record struct Footprint(double Disk, double Memory, double BucketEntries)
{
    // A small bucket file is mostly padding, so these come from the file format instead. The key takes an entry too.
    private const double EntryBytes = 6;
    private const double FilterBytes = 1.25;
    private const double OffsetBytes = 5;

    /// <summary>Measures the items that <paramref name="fill"/> puts into an empty index, which must not seal them.</summary>
    public static Footprint OfFilling(SimilarityIndex index, Action fill, CancellationToken cancellation)
    {
        long emptyBytes = index.GetStatistics().Bytes;
        fill();
        double frame = (double)(index.GetStatistics().Bytes - emptyBytes) / index.Count;
        double entries = (double)index.GetBucketStatistics(cancellation).Entries / index.Count;
        double maps = ((entries + 1) * (EntryBytes + FilterBytes)) + OffsetBytes;
        return new Footprint(frame + maps, maps, entries);
    }
}
