namespace LshIndex.Spaces.Entities;

/// <summary>
/// Joins the pieces of a group that is much larger than a row's list of neighbours. Few of its pairs were compared, so its pieces
/// seem unrelated on average. Two that have a match are joined if rows from all over each match the other's.
/// </summary>
internal static class Reunion
{
    private const int Delegates = 3;

    /// <param name="edges">Between rows.</param>
    /// <param name="roots">By row, the first of its group. Updated.</param>
    /// <param name="threshold">The least weight of a match.</param>
    /// <param name="weigh">Two rows.</param>
    public static void Run(ReadOnlySpan<Edge> edges, int[] roots, double threshold, Func<int, int, float?> weigh)
    {
        Dictionary<int, List<int>> members = [];
        List<Edge> between = [];
        foreach (Edge edge in edges)
        {
            if (edge.Weight >= threshold && roots[edge.A] != roots[edge.B])
            {
                between.Add(edge);
                members.TryAdd(roots[edge.A], []);
                members.TryAdd(roots[edge.B], []);
            }
        }

        for (int row = 0; row < roots.Length; row++)
        {
            members.GetValueOrDefault(roots[row])?.Add(row);
        }

        HashSet<(int, int)> refused = [];
        foreach (Edge edge in between.OrderByDescending(edge => edge.Weight))
        {
            (int first, int second) = (Math.Min(roots[edge.A], roots[edge.B]), Math.Max(roots[edge.A], roots[edge.B]));
            if (first == second || refused.Contains((first, second)))
            {
                continue;
            }

            if (Spread(members[first]).All(a => Spread(members[second]).All(b => weigh(a, b) >= threshold)))
            {
                members[second].ForEach(row => roots[row] = first);
                members[first].AddRange(members[second]);
            }
            else
            {
                refused.Add((first, second));
            }
        }
    }

    private static IEnumerable<int> Spread(List<int> rows) =>
        Enumerable.Range(0, Delegates).Select(i => rows[(int)((rows.Count - 1L) * i / (Delegates - 1))]).Distinct();
}
