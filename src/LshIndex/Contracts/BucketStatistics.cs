namespace LshIndex;

/// <summary>How the live items are spread over the buckets. Large buckets make queries slow and pairs quadratic.</summary>
public sealed record BucketStatistics
{
    internal BucketStatistics()
    {
    }

    /// <summary>The buckets that hold an item, over all bands.</summary>
    public long Buckets { get; internal init; }

    /// <summary>The sum of their sizes.</summary>
    public long Entries { get; internal init; }

    /// <summary>The size of the largest bucket.</summary>
    public long LargestBucket { get; internal init; }

    /// <summary>The other entries in an average item's buckets, summed over the bands: about what a query for it has to look at.</summary>
    public double CandidatesPerItem { get; internal init; }

    /// <summary>In a records index, the buckets that are not searched because too many records share their value. Zero in other spaces.</summary>
    public long SkippedBuckets { get; internal init; }

    /// <summary>Up to ten of the largest shared buckets, largest first, each named by the key of its first item.</summary>
    public IReadOnlyList<(string Key, long Size)> Largest { get; internal init; } = [];
}
