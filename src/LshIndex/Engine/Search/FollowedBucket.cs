namespace LshIndex.Engine;

/// <summary>What a clustering remembers of a crowded bucket.</summary>
internal class FollowedBucket
{
    /// <summary>The positions of its items that still matter, in turn.</summary>
    public List<int> Items { get; } = [];

    /// <summary>About how many of them an item is compared with.</summary>
    public virtual int Breadth => Items.Count;

    /// <summary>Set once a <see cref="Crowd"/> stands in for it. It counts <see cref="Items"/>, not positions.</summary>
    public CoveredBucket? Cover { get; set; }
}
