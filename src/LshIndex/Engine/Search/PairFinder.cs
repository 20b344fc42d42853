using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Finds every matching pair once, by querying each item against those inserted before it.</summary>
internal static class PairFinder
{
    public static IEnumerable<Pair> Find(OpenIndex index, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        foreach ((int position, Match[] matches) in ItemWalk.Visit(index, snapshot, EarlierMatches, matches => matches.Length, progress, cancellation))
        {
            string key = snapshot.KeyOf(snapshot.At(position));
            foreach (Match match in matches)
            {
                yield return string.CompareOrdinal(match.Key, key) < 0 ? new Pair(match.Key, key, match.Score) : new Pair(key, match.Key, match.Score);
            }
        }

        Match[]? EarlierMatches(Workspace workspace, int position)
        {
            Span<Hit> hits = workspace.Searcher.Search(snapshot, new SearchRequest(index.Scheme.Threshold, Before: position, Cancellation: cancellation));
            return hits.IsEmpty ? null : workspace.Searcher.Order.ToMatches(snapshot, hits, int.MaxValue);
        }
    }
}
