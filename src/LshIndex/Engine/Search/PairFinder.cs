using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Finds every matching pair once, by querying each item against those inserted before it.</summary>
internal static class PairFinder
{
    public static IEnumerable<Pair> Find(OpenIndex index, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        foreach ((_, Pair[] pairs) in ItemWalk.Visit(index, snapshot, TurnOrder.OfInsertion, WithEarlierItems, pairs => pairs.Length, progress, cancellation))
        {
            foreach (Pair pair in pairs)
            {
                yield return pair;
            }
        }

        Pair[]? WithEarlierItems(Workspace workspace, int position)
        {
            // Where the score has a direction, the earlier item's may be the one that meets the threshold.
            Searcher searcher = workspace.Searcher;
            double threshold = searcher.Overlaps is null ? index.Scheme.Threshold : index.Scheme.LoosestThreshold;
            Span<Hit> hits = searcher.Search(snapshot, new SearchRequest(threshold, Before: position, Cancellation: cancellation));
            if (hits.IsEmpty)
            {
                return null;
            }

            (string key, Match[] matches) = (snapshot.KeyOf(snapshot.At(position)), searcher.Order.ToMatches(snapshot, hits, int.MaxValue));
            return searcher.Overlaps?.ToPairs(key, matches, index.Scheme.Threshold, searcher.WasCapped)
                ?? Array.ConvertAll(matches, match => InKeyOrder(key, match.Key, match.Score));
        }
    }

    public static Pair InKeyOrder(string one, string other, double score) =>
        string.CompareOrdinal(one, other) < 0 ? new Pair(one, other, score) : new Pair(other, one, score);
}
