using System.IO.Hashing;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>What the <see cref="ScanPlanner"/> is asked about.</summary>
/// <param name="Snapshot">Where to look.</param>
/// <param name="Positions">How many of its positions each query searches.</param>
/// <param name="Queries">How many queries are scanned together.</param>
/// <param name="Dimensions">Those of a point.</param>
/// <param name="Radius">How far a match may lie.</param>
/// <param name="IsBanded">Whether the alternative is to probe the bands, and not to check every item.</param>
/// <param name="Cancellation">Stops the fitting.</param>
internal readonly record struct ScanJob(Snapshot Snapshot, int Positions, int Queries, int Dimensions, double Radius, bool IsBanded, CancellationToken Cancellation);

/// <summary>
/// Finds the points that may lie within a radius by scanning their codes, where the bands leave too many candidates.
/// It never loses a match. Queries that are foreseen share one pass over the codes. One thread at a time.
/// </summary>
internal sealed class CodeSearch
{
    private const int Block = DistanceKernel.Block, Tile = DistanceKernel.Tile;

    // Queries that match more than this in all are scanned one by one, to bound the memory.
    private const int MostSharedPairs = 1 << 20;

    // Fewer positions say too little about the cost of a search.
    private const int LeastMetered = 128;

    private readonly IPointSketcher _points;
    private readonly ScanPlanner _planner;
    private readonly PageCache _cache;
    private readonly Func<ScanJob, ReductionFit?> _fit;
    private readonly PointCoder _coder;
    private readonly Buffer<int> _tiles = new();
    private readonly Buffer<long> _passed = new(), _pairs = new(), _sharedPairs = new();
    private readonly Buffer<FrameRef> _found = new();
    private readonly Buffer<byte> _stored = new(), _content = new(), _fine = new();
    private readonly Dictionary<UInt128, int> _numbers = [];
    private readonly List<(CodeTable Table, int First, int From, int Before)> _tables = [];
    private (Snapshot Snapshot, int From, int Before, double Threshold)? _shared;

    public CodeSearch(IPointSketcher points, ScanPlanner planner, PageCache cache) =>
        (_points, _planner, _cache, _fit, _coder) = (points, planner, cache, Fit, new PointCoder(points));

    /// <summary>Tells the planner what a search without codes took.</summary>
    public void NoteChecking(Snapshot snapshot, in SearchRequest request, bool banded, long candidates, long scored)
    {
        if (PositionsOf(request, snapshot) is >= LeastMetered and int positions)
        {
            _planner.NoteChecking(banded, positions, (candidates * ScanPlanner.CheckCost) + (scored * ScanPlanner.ScoringCost(_points.Dimensions)));
        }
    }

    /// <summary>Scans for several queries at once, if that is quicker, and keeps the results for <see cref="TryFind"/>. Says whether it did.</summary>
    public bool Foresee<T>(Snapshot snapshot, List<T> queries, Func<T, ReadOnlySpan<byte>> contentOf, in SearchRequest request, bool banded)
    {
        Forget();
        if (queries.Count < 2 || Plan(snapshot, request, banded, queries.Count) is not ReductionFit fit)
        {
            return false;
        }

        CodeGrid grid = fit.Grid;
        _fine.Clear();
        Span<int> tiles = _tiles.Reset((queries.Count + Tile - 1) / Tile * Tile * grid.Rows);
        PointCode code = default;
        foreach (T query in queries)
        {
            // A query of the wrong length is left for its own search to refuse.
            ReadOnlySpan<byte> content = contentOf(query);
            if (content.Length == _points.Dimensions * sizeof(float) && _numbers.TryAdd(XxHash128.HashToUInt128(content), _numbers.Count))
            {
                code = _coder.Encode(fit, content);
                _fine.Add(code.Fine);
                grid.WriteQuery(code.Scanned, _numbers.Count - 1, tiles);
            }
        }

        // The last query fills its tile.
        int written = _numbers.Count;
        for (; written % Tile != 0; written++)
        {
            grid.WriteQuery(code.Scanned, written, tiles);
        }

        _tiles.Truncate(written * grid.Rows);
        _sharedPairs.Clear();
        if (TryScan(fit, snapshot, request, _sharedPairs, MostSharedPairs))
        {
            _sharedPairs.Span.Sort();
            _shared = (snapshot, request.From, Math.Min(request.Before, snapshot.Positions), request.Threshold);
        }

        return _shared is not null;
    }

    /// <summary>Drops what was foreseen, and with it the last hold on old segments and codes.</summary>
    public void Forget()
    {
        _shared = null;
        _tables.Clear();
        _numbers.Clear();
    }

    /// <summary>The live items that may match a query, valid until the next call. False when checking candidates is cheaper.</summary>
    public bool TryFind(ReadOnlySpan<byte> content, Snapshot snapshot, scoped in SearchRequest request, bool banded, out ReadOnlySpan<FrameRef> found)
    {
        found = [];
        if (_planner.WantsTrial(banded, PositionsOf(request, snapshot)))
        {
            return false;
        }

        _pairs.Clear();
        SearchRequest rest = request with { From = Math.Max(request.From, TakeShared(content, snapshot, request)) };
        if (PositionsOf(rest, snapshot) > 0)
        {
            // After a shared pass only a few new items are left, which must not be judged as a search of their own.
            if (Plan(snapshot, request, banded, rest.From > request.From ? _numbers.Count : 1) is not ReductionFit fit)
            {
                return false;
            }

            PointCode code = _coder.Encode(fit, content);
            code.Fine.CopyTo(_fine.Reset(code.Fine.Length));
            fit.Grid.WriteQuery(code.Scanned, 0, _tiles.Reset(fit.Grid.Rows));
            if (!TryScan(fit, snapshot, rest, _pairs, int.MaxValue))
            {
                return false;
            }
        }

        _found.Clear();
        foreach (long pair in _pairs.Span)
        {
            if ((int)pair >= request.From && (int)pair < request.Before && snapshot.At((int)pair) is var frame && snapshot.IsLive(frame))
            {
                _found.Add(frame);
            }
        }

        found = _found.Span;
        return true;
    }

    private static int PositionsOf(in SearchRequest request, Snapshot snapshot) => Math.Min(request.Before, snapshot.Positions) - request.From;

    /// <summary>The codes to scan with for so many queries at once; null if checking candidates is cheaper.</summary>
    private ReductionFit? Plan(Snapshot snapshot, in SearchRequest request, bool banded, int queries) =>
        _points.RadiusOf(request.Threshold) is var radius && double.IsFinite(radius)
            ? _planner.Choose(new ScanJob(snapshot, PositionsOf(request, snapshot), queries, _points.Dimensions, radius, banded, request.Cancellation), _fit)
            : null;

    /// <summary>Copies what a shared pass found for a query, and returns the position at which that pass ended.</summary>
    private int TakeShared(ReadOnlySpan<byte> content, Snapshot snapshot, in SearchRequest request)
    {
        if (_shared is not (Snapshot scanned, int from, int before, double threshold) || threshold != request.Threshold
            || request.From < from || request.From >= before || !snapshot.Extends(scanned)
            || !_numbers.TryGetValue(XxHash128.HashToUInt128(content), out int query))
        {
            return 0;
        }

        // No pair has the position -1.
        ReadOnlySpan<long> pairs = _sharedPairs.Span;
        _pairs.Add(pairs[~pairs.BinarySearch(((long)query << 32) - 1)..~pairs.BinarySearch(((query + 1L) << 32) - 1)]);
        return before;
    }

    /// <summary>Appends the pairs of the queries in the tiles, as (query &lt;&lt; 32) + position. False if there are too many, or no room for the codes.</summary>
    private bool TryScan(ReductionFit fit, Snapshot snapshot, in SearchRequest request, Buffer<long> pairs, int mostPairs)
    {
        // All the codes first, so that no scanning is wasted when they do not fit.
        _tables.Clear();
        foreach (ref readonly SegmentView view in snapshot.Views)
        {
            (int from, int before) = (Math.Max(request.From - view.First, 0), Math.Min(request.Before - view.First, view.Count));
            if (from < before)
            {
                _tables.Add((TableOf(view.Segment, fit), view.First, from, before));
                if (!TryFill(_tables[^1].Table, view.Segment, before, request.Cancellation))
                {
                    return false;
                }
            }
        }

        double radius = _points.RadiusOf(request.Threshold);
        (short limit, bool isManhattan) = (fit.Grid.LimitOf(radius), fit.Grid.IsManhattan);
        foreach ((CodeTable table, int first, int from, int before) in _tables)
        {
            for (int ordinal = from / Block * Block; ordinal < before; ordinal += Block)
            {
                request.Cancellation.ThrowIfCancellationRequested();
                _passed.Clear();
                DistanceKernel.Compare(table.BlockOf(ordinal), ordinal, _tiles.Span, limit, isManhattan, DistanceKernel.BestWidth, _passed);
                AddNear(table, first, from, before, radius, pairs);
                if (pairs.Count > mostPairs)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Appends the pairs that passed a block, lie in the range of ordinals, and pass by their fine codes too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNear(CodeTable table, int first, int from, int before, double radius, Buffer<long> pairs)
    {
        FineGrid fine = table.Fit.Fine;
        foreach (long pair in _passed.Span)
        {
            // The fillers of a tile have no fine code.
            (int query, int ordinal) = ((int)(pair >> 32) * fine.Bytes, (int)pair);
            if (ordinal >= from && ordinal < before && query < _fine.Count
                && fine.LeastDistance(_fine.Span[query..], table.FineBlockOf(ordinal)[(ordinal % Block * fine.Bytes)..]) <= radius)
            {
                pairs.Add(pair + first);
            }
        }
    }

    private CodeTable TableOf(Segment segment, ReductionFit fit)
    {
        IDisposable? derived = segment.File.Derived;
        while (!ReferenceEquals((derived as CodeTable)?.Fit, fit))
        {
            derived = segment.File.Derive(derived, new CodeTable(fit, _cache));
        }

        return (CodeTable)derived!;
    }

    /// <summary>Codes the frames below an ordinal. False when the memory budget runs out.</summary>
    private bool TryFill(CodeTable table, Segment segment, int before, CancellationToken cancellation)
    {
        for (int ordinal; (ordinal = table.Count) < before;)
        {
            cancellation.ThrowIfCancellationRequested();
            PointCode code = _coder.Encode(table.Fit, segment.Read(ordinal, _stored).Content(_content));
            if (!table.TryAdd(ordinal, code))
            {
                return false;
            }
        }

        return true;
    }

    private ReductionFit? Fit(ScanJob job)
    {
        List<float[]> sample = [];
        for (long i = 0, size = Math.Min(job.Snapshot.Positions, ReductionFit.LargestSample); i < size; i++)
        {
            ReadOnlySpan<byte> content = job.Snapshot.Read(job.Snapshot.At((int)(i * job.Snapshot.Positions / size)), _stored).Content(_content);
            if (!content.IsEmpty)
            {
                sample.Add(new float[_points.Dimensions]);
                _points.ReadPoint(content, sample[^1]);
            }
        }

        return sample.Count < ReductionFit.LeastSample / 2 ? null : ReductionFit.Choose([.. sample], job.Radius, _points.IsManhattan, job.Cancellation);
    }
}
