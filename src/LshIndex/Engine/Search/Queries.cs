using System.Diagnostics;
using System.Runtime.ExceptionServices;
using LshIndex.Concurrency;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Runs queries, each on the newest snapshot.</summary>
internal static class Queries
{
    private const int LargestBlock = 2048;

    public static SearchRequest RequestFor(OpenIndex index, QueryOptions? options, CancellationToken cancellation) =>
        RequestFor(index.Scheme, options, cancellation);

    public static SearchRequest RequestFor(Scheme scheme, QueryOptions? options, CancellationToken cancellation)
    {
        if (options?.Top < 1)
        {
            throw new ArgumentOutOfRangeException(null, $"The number of matches asked for must be at least 1, not {options.Top}.");
        }

        if (options?.Threshold is double threshold)
        {
            scheme.CheckThreshold(threshold);
        }

        return new SearchRequest(
            options?.Threshold ?? scheme.Threshold, options?.Top ?? int.MaxValue, options?.KeyFilter,
            Scope: options?.Scope, Cancellation: cancellation);
    }

    /// <param name="index">Where to look.</param>
    /// <param name="item">What to look for.</param>
    /// <param name="request">Which matches count.</param>
    /// <param name="fillTop">Looks past the threshold when too few matches lie inside it.</param>
    public static IReadOnlyList<Match> ByItem<T>(OpenIndex index, T item, SearchRequest request, bool fillTop = false)
    {
        using Workspace workspace = index.Workspaces.Rent();
        return ByItem(index, workspace, item, request, fillTop);
    }

    public static IReadOnlyList<Match> ByKey(OpenIndex index, string key, SearchRequest request)
    {
        long started = index.Telemetry.StartTiming();
        using Workspace workspace = index.Workspaces.Rent();
        using Snapshot snapshot = index.Snapshots.Acquire();
        workspace.Searcher.Load(snapshot, workspace.Find(snapshot, key) ?? throw new KeyNotFoundException($"The index has no item with the key '{key}'."));
        if (request.Scope is not null)
        {
            workspace.Searcher.Scope.Enter(request.Scope);
        }

        return Run(index, workspace.Searcher, snapshot, request, fillTop: false, started);
    }

    /// <summary>The matches of the item that a searcher holds already.</summary>
    public static IReadOnlyList<Match> ByHeldItem(OpenIndex index, Searcher searcher, Snapshot snapshot, SearchRequest request) =>
        Run(index, searcher, snapshot, request, fillTop: false, index.Telemetry.StartTiming());

    /// <summary>The keys of a scope, in order of insertion.</summary>
    public static List<string> KeysIn(OpenIndex index, string scope)
    {
        using Workspace workspace = index.Workspaces.Rent();
        Searcher searcher = workspace.Searcher;
        searcher.Scope.Enter(scope);
        using Snapshot snapshot = index.Snapshots.Acquire();
        return
        [
            .. searcher.Roster(snapshot).ToArray().OrderBy(snapshot.PositionOf)
                .Where(frame => searcher.Scope.Holds(snapshot.Head(frame).Key)).Select(snapshot.KeyOf),
        ];
    }

    /// <summary>
    /// Answers in order, each item in the scope that comes with it. A failure, of a query or of the source, is thrown
    /// after every answer before it.
    /// </summary>
    public static IEnumerable<IReadOnlyList<Match>> Many<T>(
        OpenIndex index, IEnumerable<(string? Scope, T Item)> items, long? total, SearchRequest request,
        IProgress<IndexProgress>? progress)
    {
        using IEnumerator<(string?, T)> source = items.GetEnumerator();
        List<(string?, T)> block = [];
        long done = 0;
        for (int size = 16; ; size = Math.Min(2 * size, LargestBlock))
        {
            ExceptionDispatchInfo? sourceFailure = ReadBlock(source, block, size, out bool ended);
            var answers = new (IReadOnlyList<Match>? Matches, ExceptionDispatchInfo? Failure)[block.Count];
            index.Threads.AllCores.For(
                block.Count, (first, end) => Answer(index, request, block, answers, first, end), request.Cancellation);
            foreach ((IReadOnlyList<Match>? matches, ExceptionDispatchInfo? failure) in answers)
            {
                failure?.Throw();
                yield return matches!;
            }

            progress?.Report(new IndexProgress(done += block.Count, total));
            sourceFailure?.Throw();
            if (ended)
            {
                yield break;
            }
        }
    }

    private static IReadOnlyList<Match> ByItem<T>(
        OpenIndex index, Workspace workspace, T item, SearchRequest request, bool fillTop)
    {
        long started = index.Telemetry.StartTiming();
        workspace.Searcher.Scope.Enter(request.Scope);
        workspace.Sketch(item, null);
        using Snapshot snapshot = index.Snapshots.Acquire();
        return Run(index, workspace.Searcher, snapshot, request, fillTop, started);
    }

    private static IReadOnlyList<Match> Run(
        OpenIndex index, Searcher searcher, Snapshot snapshot, SearchRequest request, bool fillTop, long started)
    {
        using Activity? activity = Telemetry.Start("query", index.Folder);
        using var interruption = Interruption.By(request.Cancellation);
        searcher.CountQuery();
        if (fillTop && index.Scheme.Quorum is not null)
        {
            // A scan would find no more than the buckets do.
            (request, fillTop) = (request with { Threshold = index.Scheme.LoosestThreshold }, false);
        }

        Span<Hit> hits = fillTop && searcher.MustScan(request.Threshold) ? [] : searcher.Search(snapshot, request);
        if (fillTop && hits.Length < request.Top)
        {
            hits = searcher.Scan(snapshot, request with { Threshold = index.Scheme.LoosestThreshold });
        }

        Match[] matches = searcher.Order.ToMatches(snapshot, hits, request.Top);
        activity?.SetTag("lshindex.matches", matches.Length);
        index.Telemetry.EndTiming(started);
        return searcher.Overlaps is Overlaps overlaps ? overlaps.ToAnswer(matches, searcher.WasCapped) : matches;
    }

    private static ExceptionDispatchInfo? ReadBlock<T>(
        IEnumerator<(string?, T)> source, List<(string?, T Item)> block, int size, out bool ended)
    {
        block.Clear();
        ended = false;
        try
        {
            long weight = 0;
            while (block.Count < size && weight < 8 * ItemWeight.OfAChunk && !(ended = !source.MoveNext()))
            {
                block.Add(source.Current);
                weight += ItemWeight.Of(block[^1].Item);
            }

            return null;
        }
        catch (Exception error)
        {
            return ExceptionDispatchInfo.Capture(error);
        }
    }

    private static void Answer<T>(
        OpenIndex index, SearchRequest request, List<(string? Scope, T Item)> block,
        (IReadOnlyList<Match>?, ExceptionDispatchInfo?)[] answers, int first, int end)
    {
        using Workspace workspace = index.Workspaces.Rent();
        try
        {
            using Snapshot snapshot = index.Snapshots.Acquire();
            workspace.Searcher.Foresee(
                snapshot, block.Skip(first).Take(end - first), query => Shortcuts.ContentOfPoint(query.Item), request);
        }
        catch (Exception error)
        {
            answers[first] = (null, ExceptionDispatchInfo.Capture(error));
            return;
        }

        for (int i = first; i < end; i++)
        {
            try
            {
                SearchRequest inScope = request with { Scope = block[i].Scope };
                answers[i] = (ByItem(index, workspace, block[i].Item, inScope, fillTop: false), null);
            }
            catch (Exception error)
            {
                answers[i] = (null, ExceptionDispatchInfo.Capture(error));
            }
        }
    }
}
