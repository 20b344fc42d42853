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

    /// <summary>Up to ten of the largest shared buckets, largest first.</summary>
    public IReadOnlyList<BucketSummary> Largest { get; internal init; } = [];
}

/// <summary>One bucket.</summary>
/// <param name="Key">The key of its first item.</param>
/// <param name="Size">Its number of items.</param>
public readonly record struct BucketSummary(string Key, long Size);
