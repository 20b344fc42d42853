using System.IO.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Connected components. A crowd is its items grouped by component: one match joins a whole group, and a group
/// that is joined already is passed over.
/// </summary>
/// <param name="index">Lends the workspaces.</param>
/// <param name="snapshot">Held by the caller.</param>
/// <param name="preferred">Chooses each component's kept item. The components are the same in any order.</param>
internal sealed class ConnectedClusterer(OpenIndex index, Snapshot snapshot, TurnOrder preferred)
    : Clusterer<ConnectedClusterer.GroupedBucket>(index, snapshot, TurnOrder.OfInsertion)
{
    private const int GroupsMerged = 64;

    // One of several identical items of a scope stands for them all in the crowds.
    private readonly Dictionary<UInt128, int> _originals = [];

    protected override void Consider(int position, Searcher searcher, ReadOnlySpan<FrameRef> candidates)
    {
        HashSet<int>? reached = null;
        foreach (FrameRef candidate in candidates)
        {
            int root = RootOf(Snapshot.PositionOf(candidate));
            if (reached?.Contains(root) != true && searcher.Consider(Snapshot, candidate))
            {
                (reached ??= []).Add(root);
            }
        }
    }

    protected override void Place(int position, Finding finding, GroupedBucket[] left, Searcher searcher)
    {
        if (finding.Probed.Length > 0 && DigestOf(searcher) is var digest && !_originals.TryAdd(digest, position))
        {
            Join(position, _originals[digest]);
            return;
        }

        Hit[] hits = finding.Probed.Length > 0 ? [.. finding.Hits, .. searcher.Hits] : finding.Hits;
        Array.ForEach(hits, hit => Join(position, Snapshot.PositionOf(hit.Frame)));
        foreach (GroupedBucket crowd in left)
        {
            foreach (List<int> group in crowd.Groups)
            {
                // From both ends in turn: copies match the first of a group, and the links of a chain the last.
                for (int step = 0; step < group.Count && Find(group[0]) != Find(position); step++)
                {
                    int member = group[step % 2 == 0 ? step / 2 : group.Count - 1 - (step / 2)];
                    if (Try(member, searcher))
                    {
                        Join(position, member);
                    }
                }
            }
        }

        Array.ForEach(finding.Joined, crowd => AddToCrowd(crowd, position));
    }

    protected override int KeptOf(int root, List<int> others) => others.Append(root).MinBy(preferred.TurnOf);

    private static UInt128 DigestOf(Searcher searcher) => XxHash128.HashToUInt128(
        searcher.Sketcher.Content.IsEmpty ? searcher.Sketcher.Signature : searcher.Sketcher.Content, (long)searcher.Scope.Hash);

    private void AddToCrowd(GroupedBucket bucket, int position)
    {
        bucket.Items.Add(position);

        // Looking through many groups for each item would be quadratic. Groups that are left apart only cost a few more
        // comparisons.
        List<List<int>> crowd = bucket.Groups;
        int root = Find(position);
        List<int> own = [];
        for (int i = crowd.Count - 1; i >= Math.Max(crowd.Count - GroupsMerged, 0); i--)
        {
            if (Find(crowd[i][0]) == root)
            {
                (own, List<int> smaller) = crowd[i].Count > own.Count ? (crowd[i], own) : (own, crowd[i]);
                own.AddRange(smaller);
                crowd[i] = crowd[^1];
                crowd.RemoveAt(crowd.Count - 1);
            }
        }

        own.Add(position);
        crowd.Add(own);
    }

    private int Find(int position)
    {
        while (Parents[position] != position)
        {
            position = Parents[position] = Parents[Parents[position]];
        }

        return position;
    }

    private void Join(int a, int b)
    {
        (a, b) = (Find(a), Find(b));
        Parents[Math.Max(a, b)] = Math.Min(a, b);
    }

    /// <summary>A crowded bucket whose items are in groups, each within one component.</summary>
    internal sealed class GroupedBucket : FollowedBucket
    {
        public List<List<int>> Groups { get; } = [];

        public override int Breadth => Groups.Count;
    }
}
