using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Visits the live <see cref="Suspects"/> of a snapshot on all cores, a block at a time, and returns the findings in turn.</summary>
internal static class ItemWalk
{
    private const int LargestBlock = 8192;
    private const int FindingsABlock = 1 << 19;

    /// <summary>No block is begun before the caller has taken all of the one before.</summary>
    /// <param name="index">Lends the workspaces.</param>
    /// <param name="snapshot">Held by the caller.</param>
    /// <param name="order">The turns.</param>
    /// <param name="visit">Gets a workspace that holds the item, which is not empty, its position, and the bands worth probing.
    /// Returns null when it finds nothing.</param>
    /// <param name="sizeOf">The size of a finding: blocks shrink when they find much.</param>
    /// <param name="progress">Counts positions.</param>
    /// <param name="cancellation">Stops the walk.</param>
    public static IEnumerable<(int Position, TFinding Finding)> Visit<TFinding>(
        OpenIndex index, Snapshot snapshot, TurnOrder order, Func<Workspace, int, uint, TFinding?> visit, Func<TFinding, int> sizeOf,
        IProgress<IndexProgress>? progress, CancellationToken cancellation)
        where TFinding : class
    {
        // An item that matches none inserted before it may still match one whose turn comes first.
        Suspects? suspects = order == TurnOrder.OfInsertion ? new Suspects(index, snapshot, cancellation) : null;
        var findings = new TFinding?[LargestBlock];
        for (int start = 0, size = 64; start < snapshot.Positions;)
        {
            int count = Math.Min(size, snapshot.Positions - start);
            index.Threads.AllCores.For(count, (first, end) => VisitStretch(start, first, end), cancellation);
            long found = 0;
            for (int i = 0; i < count; i++)
            {
                if (findings[i] is TFinding finding)
                {
                    found += sizeOf(finding);
                    yield return (order.PositionAt(start + i), finding);
                }
            }

            start += count;
            size = found > FindingsABlock ? Math.Max(size / 2, Environment.ProcessorCount) : Math.Min(2 * size, LargestBlock);
            progress?.Report(new IndexProgress(start, snapshot.Positions));
        }

        void VisitStretch(int start, int first, int end)
        {
            using Workspace workspace = index.Workspaces.Rent();
            IEnumerable<FrameRef> frames = Enumerable.Range(start + first, end - first).Select(turn => snapshot.At(order.PositionAt(turn)));
            int before = order == TurnOrder.OfInsertion ? start + end : int.MaxValue;
            var request = new SearchRequest(index.Scheme.Threshold, Before: before, Cancellation: cancellation);
            workspace.Searcher.Foresee(snapshot, frames, frame => snapshot.Read(frame, workspace.Stored).Content(workspace.Content), request);
            for (int i = first; i < end; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                findings[i] = null;
                int position = order.PositionAt(start + i);
                uint bands = suspects?.BandsOf(position) ?? Searcher.AllBands;
                if (bands != 0 && snapshot.At(position) is var frame && snapshot.IsLive(frame))
                {
                    workspace.Searcher.Load(snapshot, frame);
                    findings[i] = workspace.Sketcher.Signature.IsEmpty ? null : visit(workspace, position, bands);
                }
            }
        }
    }
}
