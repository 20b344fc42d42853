using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>Learns from a whole table, and groups its records.</summary>
internal sealed class TableGrouper
{
    private const float LeastWeight = 0.05f;

    // Neighbours come best first, so after so many unrelated ones in a row the rest are too.
    private const int MissesToGiveUp = 6;

    // A pair that a rule keeps apart outweighs several that agree, so that a sparse row cannot bridge it.
    private const float Apart = -3;

    private readonly ProfiledTable _table;
    private readonly Weights _weights;

    // By row: the first of its group.
    private readonly int[] _roots;

    public TableGrouper(
        EntityScheme scheme, FoldedTable folded, ClusterKind kind, IProgress<IndexProgress>? progress,
        CancellationToken cancellation)
    {
        var passes = new TablePasses(
            progress, total: ProfiledTable.Passes + Neighbours.Passes + WeightLearner.Passes + 1, cancellation);
        _table = new ProfiledTable(folded, passes);
        var neighbours = new Neighbours(_table, .., scheme.Seed, passes);
        Scheme = scheme.With(WeightLearner.Learn(_table, neighbours, scheme.Seed, passes));
        _weights = Scheme.Model.Weights;
        Span<Edge> edges = FindEdges(neighbours, passes);
        _roots = Components(edges, kind == ClusterKind.Connected ? scheme.Threshold : 0);
        if (kind == ClusterKind.Greedy)
        {
            _roots = Refine(edges, cancellation);
        }
    }

    /// <summary>With the model that was learned.</summary>
    public EntityScheme Scheme { get; }

    public long SparseRecords => _table.Folded.RowOf.Count(_table.IsSparse);

    /// <summary>The groups that have a duplicate, as the numbers of their records in order.</summary>
    public IEnumerable<List<int>> Groups()
    {
        (int[] firstRecords, SortedDictionary<int, List<int>> groups) = (new int[_table.Rows], []);
        Array.Fill(firstRecords, -1);
        for (int record = 0; record < _table.Folded.RowOf.Count; record++)
        {
            int root = _roots[_table.Folded.RowOf[record]], first = firstRecords[root];
            if (first < 0)
            {
                firstRecords[root] = record;
            }
            else if (!_table.IsSparse(root))
            {
                (groups.GetValueOrDefault(first) ?? (groups[first] = [first])).Add(record);
            }
        }

        return groups.Values;
    }

    /// <summary>A function that scores two records by their numbers. Not thread-safe.</summary>
    public Func<int, int, double> CreateScorer()
    {
        var comparer = new PairComparer(_table.Vocabulary);
        return (a, b) =>
        {
            (int first, int second) = (_table.Folded.RowOf[a], _table.Folded.RowOf[b]);
            comparer.Hold(_table[first]);
            return _weights.Weigh(_table.Compare(comparer, first, second)).Score;
        };
    }

    private static int[] Flatten(int[] parents)
    {
        // A parent comes earlier, so its own is the root by then.
        for (int row = 0; row < parents.Length; row++)
        {
            parents[row] = parents[parents[row]];
        }

        return parents;
    }

    /// <summary>In order, each pair once.</summary>
    private Span<Edge> FindEdges(Neighbours neighbours, TablePasses passes)
    {
        var all = new Buffer<Edge>();
        passes.Run(_table.Rows, () => new NeighbourScratch(_table, neighbours), (scratch, row) =>
        {
            scratch.Comparer.Hold(_table[row]);
            ReadOnlySpan<int> others = scratch.Search.Of(row);
            for (int i = 0, lastHit = -1; i < others.Length && i - lastHit <= MissesToGiveUp; i++)
            {
                if (_table.Folded.Scopes[row] == _table.Folded.Scopes[others[i]]
                    && WeightOf(scratch.Comparer, row, others[i]) is float weight)
                {
                    lastHit = i;
                    lock (all)
                    {
                        all.Add(new Edge(Math.Min(row, others[i]), Math.Max(row, others[i]), weight));
                    }
                }
            }
        });

        Span<Edge> edges = all.Span;
        edges.Sort((x, y) => x.A != y.A ? x.A - y.A : x.B - y.B);
        int count = 0;
        foreach (Edge edge in edges)
        {
            if (count == 0 || edges[count - 1] != edge)
            {
                edges[count++] = edge;
            }
        }

        return edges[..count];
    }

    private float? WeightOf(PairComparer comparer, int held, int other)
    {
        if (!comparer.MayShareEnough(_table[held], _table[other]))
        {
            return null;
        }

        List<byte[]> texts = _table.Folded.Texts;
        Odds odds = _weights.Weigh(comparer.CompareMeasured(_table[held], texts[held], _table[other], texts[other]));
        return odds.Ruling switch
        {
            Ruling.Separated or Ruling.Unlearned => Apart,
            _ => odds.Score >= Math.Min(LeastWeight, Scheme.Threshold) ? (float)odds.Score : null,
        };
    }

    private int[] Components(ReadOnlySpan<Edge> edges, double leastWeight)
    {
        int[] parents = [.. Enumerable.Range(0, _table.Rows)];
        foreach (Edge edge in edges)
        {
            if (edge.Weight >= leastWeight)
            {
                (int a, int b) = (Find(edge.A), Find(edge.B));
                parents[Math.Max(a, b)] = Math.Min(a, b);
            }
        }

        return Flatten(parents);

        int Find(int row)
        {
            while (parents[row] != row)
            {
                row = parents[row] = parents[parents[row]];
            }

            return row;
        }
    }

    /// <summary>Groups each component by itself, which keeps the memory to that of the largest.</summary>
    private int[] Refine(Span<Edge> edges, CancellationToken cancellation)
    {
        int count = 0;
        foreach (Edge edge in edges)
        {
            if (_roots[edge.A] == _roots[edge.B])
            {
                edges[count++] = edge;
            }
        }

        edges[..count].Sort((x, y) => (_roots[x.A], x.A, x.B).CompareTo((_roots[y.A], y.A, y.B)));
        int[] parents = [.. Enumerable.Range(0, _table.Rows)];
        for (int start = 0, end = 0; start < count; start = end)
        {
            while (++end < count && _roots[edges[end].A] == _roots[edges[start].A])
            {
            }

            Agglomeration.Run(edges[start..end], Scheme.Threshold, parents, cancellation);
        }

        var comparer = new PairComparer(_table.Vocabulary);
        Reunion.Run(edges[..count], Flatten(parents), Scheme.Threshold, (a, b) =>
        {
            cancellation.ThrowIfCancellationRequested();
            comparer.Hold(_table[a]);
            return WeightOf(comparer, a, b);
        });
        return parents;
    }
}
