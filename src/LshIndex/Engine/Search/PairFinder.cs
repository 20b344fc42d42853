using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Finds every matching pair once, by querying each item against those inserted before it.</summary>
internal static class PairFinder
{
    public static IEnumerable<Pair> Find(OpenIndex index, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        foreach (Pair pair in Find(index, snapshot, progress, cancellation))
        {
            yield return pair;
        }
    }

    /// <summary>The caller holds the snapshot.</summary>
    public static IEnumerable<Pair> Find(
        OpenIndex index, Snapshot snapshot, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        return ItemWalk.Visit(index, snapshot, TurnOrder.OfInsertion, WithEarlierItems, pairs => pairs.Length, progress, cancellation)
            .SelectMany(found => found.Finding);

        Pair[]? WithEarlierItems(Workspace workspace, int position, uint bands) => OfHeldItem(
            index.Scheme, workspace.Searcher, snapshot, snapshot.Head(snapshot.At(position)).Key, position, cancellation, bands);
    }

    /// <summary>The pairs of the item that a searcher holds with the items before a position; null if there are none.</summary>
    public static Pair[]? OfHeldItem(
        Scheme scheme, Searcher searcher, Snapshot snapshot, ReadOnlySpan<byte> encodedKey, int before, CancellationToken cancellation,
        uint bands = Searcher.AllBands)
    {
        // Where the score has a direction, the earlier item's may be the one that meets the threshold.
        double threshold = searcher.Overlaps is null ? scheme.Threshold : scheme.LoosestThreshold;
        Span<Hit> hits = searcher.Search(snapshot, new SearchRequest(threshold, Before: before, Cancellation: cancellation), bands);
        if (hits.IsEmpty)
        {
            return null;
        }

        (string key, Match[] matches) = (Wtf8.Decode(encodedKey), searcher.Order.ToMatches(snapshot, hits, int.MaxValue));
        return searcher.Overlaps?.ToPairs(key, matches, scheme.Threshold, searcher.WasCapped)
            ?? Array.ConvertAll(matches, match => InKeyOrder(key, match.Key, match.Score));
    }

    public static Pair InKeyOrder(string one, string other, double score) =>
        string.CompareOrdinal(one, other) < 0 ? new Pair(one, other, score) : new Pair(other, one, score);
}
