namespace LshIndex;

/// <summary>An item and its duplicates.</summary>
/// <param name="Keep">
/// The key of the item that stays: the one inserted first, unless a <see cref="Preference"/> chose another.
/// </param>
/// <param name="Duplicates">The others in order of insertion, each with its score against <paramref name="Keep"/>.</param>
public sealed record Cluster(string Keep, IReadOnlyList<Match> Duplicates);

/// <summary>How items are grouped into clusters.</summary>
public enum ClusterKind
{
    /// <summary>In order of insertion, each item joins its best match among the items kept before it. Every duplicate matches what is kept.</summary>
    Greedy,

    /// <summary>Items joined by any chain of matches form one cluster. The ends of a chain may be far apart, and score below the threshold.</summary>
    Connected,
}
