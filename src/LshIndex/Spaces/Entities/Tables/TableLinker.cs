using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Joins two tables one to one. Two sources seldom agree word for word, so pairs are ranked by their cosine and their codes.
/// A link is worth more the further it leads its two records' next best partners.
/// </summary>
internal sealed class TableLinker
{
    private const double LeastSimilarity = 0.05;

    private readonly ProfiledTable _table;

    // Best first. A link's edge is the row of the first table, the row of the second, and their similarity.
    private readonly Edge[] _edges;
    private readonly bool[] _isUsed;
    private readonly LinkScale _scale;
    private readonly List<(int A, int B, double Score)> _links = [];

    // By field: the links in which both records have it, and those in which it does not conflict.
    private readonly int[] _compared, _agreeing;

    /// <summary>The rows before <paramref name="firstOfB"/> are those of the first table.</summary>
    public TableLinker(
        FoldedTable folded, int firstOfB, ulong seed, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        var passes = new TablePasses(progress, total: ProfiledTable.Passes + Neighbours.Passes + 1, cancellation);
        _table = new ProfiledTable(folded, passes);
        _edges = FindEdges(firstOfB, seed, passes);
        _isUsed = new bool[_edges.Length];
        (Edge Edge, double Value)[] links = Assign(), decoys = Assign();
        _scale = new LinkScale(LinkCut.Choose([.. links.Select(link => link.Value)], [.. decoys.Select(decoy => decoy.Value)]));

        var comparer = new PairComparer(_table.Vocabulary);
        (_compared, _agreeing) = (new int[_table.Fields], new int[_table.Fields]);
        foreach ((Edge edge, double value) in links)
        {
            cancellation.ThrowIfCancellationRequested();
            comparer.Hold(_table[edge.A]);
            PairComparison pair = _table.Compare(comparer, edge.A, edge.B);
            if (_scale.Passes(value, pair.Likeness))
            {
                _links.Add((edge.A, edge.B, _scale.Score(value, pair.Likeness)));
                Tally(pair);
            }
        }
    }

    public double? AgreementIn(int field) => _compared[field] == 0 ? null : (double)_agreeing[field] / _compared[field];

    /// <summary>By the numbers of their records, in order. The copies of two linked rows pair off in turn.</summary>
    public IEnumerable<(int A, int B, double Score)> RecordLinks()
    {
        ILookup<int, int> records = Enumerable.Range(0, _table.Folded.RowOf.Count)
            .ToLookup(record => _table.Folded.RowOf[record]);
        return _links.SelectMany(link => records[link.A].Zip(records[link.B], (a, b) => (A: a, B: b, link.Score)))
            .OrderBy(link => link.A);
    }

    /// <summary>Takes a record of each table by its number, and the names of the fields.</summary>
    public Explanation Explain(int recordOfA, int recordOfB, string[] names)
    {
        (int a, int b) = (_table.Folded.RowOf[recordOfA], _table.Folded.RowOf[recordOfB]);
        var overlap = new FeatureOverlap(_table.Fields);
        overlap.Hold(_table[b]);
        var parts = new LinkParts(overlap.Measure(_table[a]), new CodeEvidence(_table).Of(a, b), RivalOf(a), RivalOf(b));
        double all = Math.Max(overlap.Products.Sum(), 1);
        (string, double)[] fields = [.. names.Select((name, field) => (name, parts.Cosine * (overlap.Products[field] / all)))];

        var comparer = new PairComparer(_table.Vocabulary);
        comparer.Hold(_table[a]);
        return _scale.Explain(parts, _table.Compare(comparer, a, b), fields) with
        {
            IsMatch = RecordLinks().Any(link => link.A == recordOfA && link.B == recordOfB),
            IsFound = Array.Exists(_edges, IsThePair),
        };

        bool IsThePair(Edge edge) => edge.A == a && edge.B == b;

        float RivalOf(int row) =>
            Math.Max(0, Array.Find(_edges, edge => (edge.A == row || edge.B == row) && !IsThePair(edge)).Weight);
    }

    private void Tally(PairComparison pair)
    {
        for (int field = 0; field < _table.Fields; field++)
        {
            _compared[field] += pair.Fields[field].Level == Level.Missing ? 0 : 1;
            _agreeing[field] += pair.Fields[field] is { Level: not Level.Missing, Conflicts: false } ? 1 : 0;
        }
    }

    /// <summary>Each row of the smaller table looks for partners in the larger.</summary>
    private Edge[] FindEdges(int firstOfB, ulong seed, TablePasses passes)
    {
        bool aAsks = firstOfB < _table.Rows - firstOfB;
        var neighbours = new Neighbours(_table, aAsks ? firstOfB.. : ..firstOfB, seed, passes);
        var all = new Buffer<Edge>();
        int asking = aAsks ? firstOfB : _table.Rows - firstOfB;
        passes.Run(asking, () => new Scratch(new(_table.Fields), new(neighbours), new(_table)), (scratch, i) =>
        {
            int row = aAsks ? i : firstOfB + i;
            scratch.Overlap.Hold(_table[row]);
            foreach (int other in scratch.Search.Of(row))
            {
                if (scratch.Overlap.Measure(_table[other]) is var cosine && cosine >= LeastSimilarity)
                {
                    float similarity = LinkScale.Similarity(cosine, scratch.Codes.Of(row, other));
                    var edge = new Edge(Math.Min(row, other), Math.Max(row, other), similarity);
                    lock (all)
                    {
                        all.Add(edge);
                    }
                }
            }
        });

        all.Span.Sort((x, y) => (y.Weight, x.A, x.B).CompareTo((x.Weight, y.A, y.B)));
        return all.Span.ToArray();
    }

    /// <summary>Links greedily along the edges that no earlier call used. Highest value first.</summary>
    private (Edge Edge, double Value)[] Assign()
    {
        (bool[] isLinked, float[] rivals) = (new bool[_table.Rows], new float[_table.Rows]);
        List<Edge> links = [];
        for (int i = 0; i < _edges.Length; i++)
        {
            (int a, int b, float similarity) = _edges[i];
            if (_isUsed[i])
            {
                continue;
            }

            if (isLinked[a] || isLinked[b])
            {
                (rivals[a], rivals[b]) = (Math.Max(rivals[a], similarity), Math.Max(rivals[b], similarity));
                continue;
            }

            isLinked[a] = isLinked[b] = _isUsed[i] = true;
            links.Add(_edges[i]);
        }

        return
        [
            .. from link in links
               let value = LinkScale.Value(link.Weight, rivals[link.A], rivals[link.B])
               orderby value descending
               select (link, value),
        ];
    }

    private sealed record Scratch(FeatureOverlap Overlap, Neighbours.Search Search, CodeEvidence Codes);
}
