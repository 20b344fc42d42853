namespace LshIndex.Spaces;

/// <summary>
/// How a space whose keys stand for parts of an item picks candidates: by which of the query's buckets an item is in.
/// Such keys serve every threshold, so its searches never scan. Immutable.
/// </summary>
internal abstract class Quorum(int crowdLimit)
{
    /// <summary>Only so many of a bucket's live items count, oldest first.</summary>
    public int CrowdLimit { get; } = crowdLimit;

    /// <summary>One shared bucket of a band below this number makes a candidate.</summary>
    public abstract int DecisiveBands { get; }

    /// <summary>Whether several shared buckets of the other bands do.</summary>
    /// <param name="probes">Their numbers among the query's probe keys, rising.</param>
    /// <param name="signature">The stored item's.</param>
    public abstract bool IsMet(ReadOnlySpan<int> probes, ReadOnlySpan<byte> signature);
}
