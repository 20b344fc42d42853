using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>What every segment of one open index shares. A reader has no access.</summary>
internal sealed record StorageContext(IndexFolder Folder, IndexIdentity Identity, IBucketKeySource Keys, PageCache Cache, EventSink Events, WriteAccess? Access)
{
    /// <summary>The key directory, then one table a band.</summary>
    public int Tables => Keys.Bands + 1;

    /// <summary>Whether an unsealed segment may grow to a million frames, as a temporary index's does.</summary>
    public bool HasLongSegments { get; init; }
}

/// <summary>Derives bucket keys from stored frames, for replay and for rebuilding bucket maps.</summary>
internal interface IBucketKeySource
{
    int Bands { get; }

    /// <summary>A reader for use on one thread.</summary>
    BucketKeyReader CreateReader();
}

/// <summary>Fills the buffer with the bucket keys of a frame. A delete has none.</summary>
internal delegate void BucketKeyReader(Frame frame, Buffer<BucketKey> keys);
