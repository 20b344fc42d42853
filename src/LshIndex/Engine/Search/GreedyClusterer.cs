using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Each item joins its best match among the items kept before it. A crowd is the list of its kept items.</summary>
internal sealed class GreedyClusterer(OpenIndex index, Snapshot snapshot, TurnOrder order)
    : Clusterer<FollowedBucket>(index, snapshot, order)
{
    private readonly Dictionary<int, double> _scores = [];
    private readonly int _largestCrowd = index.Scheme.Quorum?.CrowdLimit ?? int.MaxValue;

    protected override void Consider(int position, Searcher searcher, ReadOnlySpan<FrameRef> candidates)
    {
        foreach (FrameRef candidate in candidates)
        {
            if (IsKept(candidate) && Order.TurnOf(Snapshot.PositionOf(candidate)) < Order.TurnOf(position))
            {
                searcher.Consider(Snapshot, candidate);
            }
        }
    }

    protected override void Place(int position, Finding finding, FollowedBucket[] left, Searcher searcher)
    {
        foreach (FollowedBucket crowd in left)
        {
            foreach (int kept in crowd.Items)
            {
                Try(kept, searcher);
            }
        }

        // Hits in the item's own block were found before it was known whether they are kept.
        Hit? best = searcher.Order.Best(Snapshot, Array.FindAll(finding.Hits, hit => IsKept(hit.Frame)));
        if (searcher.Order.Best(Snapshot, finding.Probed.Length > 0 ? searcher.Hits : [], best) is Hit match)
        {
            (Parents[position], _scores[position]) = (Snapshot.PositionOf(match.Frame), match.Score);
        }
        else
        {
            foreach (FollowedBucket crowd in finding.Joined.Where(crowd => crowd.Items.Count < _largestCrowd))
            {
                crowd.Items.Add(position);
            }
        }
    }

    protected override double? KnownScore(int position) => _scores[position];

    private bool IsKept(FrameRef frame) => Snapshot.PositionOf(frame) is var position && Parents[position] == position;
}
