using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>Two rows, the earlier first, and how far they belong together. Below zero they must stay apart.</summary>
internal readonly record struct Edge(int A, int B, float Weight);

/// <summary>
/// Keeps joining the two groups whose rows have the best mean score, while that meets the threshold. So one doubtful
/// pair does not chain two groups, and a row with few values joins the group that it agrees with as a whole.
/// </summary>
internal sealed class Agglomeration
{
    // A row is compared with only some of a large group.
    private const int ComparedARow = Neighbours.Most / 2;

    // By the number of pairs: several middling pairs are better evidence than one.
    private static readonly double[] Bonus =
        [.. Enumerable.Range(0, 7).Select(pairs => PortableMath.Exp(0.3 * PortableMath.Log(Math.Max(pairs, 1))))];

    private readonly Dictionary<int, Group> _groups = [];
    private readonly PriorityQueue<(Group A, Group B), (double Loss, int A, int B)> _queue = new();
    private readonly double _threshold;

    private Agglomeration(double threshold) => _threshold = threshold;

    /// <summary>Groups the rows of some edges. Afterwards each row's parent is an earlier row of its group, or itself.</summary>
    public static void Run(ReadOnlySpan<Edge> edges, double threshold, int[] parents, CancellationToken cancellation)
    {
        var run = new Agglomeration(threshold);
        foreach (Edge edge in edges)
        {
            (Group a, Group b) = (run.GroupOf(edge.A), run.GroupOf(edge.B));
            a.Sums[b] = b.Sums[a] = edge.Weight;
            run.Offer(a, b);
        }

        while (run._queue.TryDequeue(out (Group A, Group B) pair, out (double Loss, int, int) offered))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!pair.A.Sums.ContainsKey(pair.B))
            {
                continue;
            }

            if (Linkage(pair.A, pair.B) < -offered.Loss)
            {
                run.Offer(pair.A, pair.B);
                continue;
            }

            parents[Math.Max(pair.A.First, pair.B.First)] = Math.Min(pair.A.First, pair.B.First);
            run.Join(pair.A.Sums.Count >= pair.B.Sums.Count ? pair : (pair.B, pair.A));
        }
    }

    private static double Linkage(Group a, Group b)
    {
        long pairs = (long)a.Size * b.Size;
        long compared = Math.Min(pairs, (long)ComparedARow * Math.Min(a.Size, b.Size));
        return a.Sums[b] / compared * Bonus[Math.Min(pairs, Bonus.Length - 1)];
    }

    private Group GroupOf(int row) => _groups.GetValueOrDefault(row) ?? (_groups[row] = new Group { First = row });

    private void Offer(Group a, Group b)
    {
        if (Linkage(a, b) is var linkage && linkage >= _threshold)
        {
            _queue.Enqueue((a, b), (-linkage, a.First, b.First));
        }
    }

    private void Join((Group Kept, Group Absorbed) pair)
    {
        (Group kept, Group absorbed) = pair;
        (kept.Size, kept.First) = (kept.Size + absorbed.Size, Math.Min(kept.First, absorbed.First));
        foreach ((Group other, double sum) in absorbed.Sums)
        {
            other.Sums.Remove(absorbed);
            if (other != kept)
            {
                other.Sums[kept] = kept.Sums[other] = kept.Sums.GetValueOrDefault(other) + sum;
                Offer(kept, other);
            }
        }

        absorbed.Sums.Clear();
    }

    private sealed class Group
    {
        public int First { get; set; }

        public int Size { get; set; } = 1;

        /// <summary>The weight of all the edges to each other group.</summary>
        public Dictionary<Group, double> Sums { get; } = [];
    }
}
