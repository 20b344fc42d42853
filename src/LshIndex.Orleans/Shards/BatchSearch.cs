using System.Diagnostics;
using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Storage;

namespace LshIndex.Orleans.Shards;

/// <summary>
/// Searches for the first items of a batch on all cores, until it has found or taken enough for one answer.
/// </summary>
internal static class BatchSearch
{
    /// <summary>Gets a workspace whose searcher holds the item.</summary>
    public delegate TResult Search<out TResult>(Workspace workspace, SketchedItem item);

    /// <param name="index">Lends the workspaces.</param>
    /// <param name="snapshot">Where the searches will look, so that they can share a scan.</param>
    /// <param name="request">What they will look for.</param>
    /// <param name="items">At least one is answered.</param>
    /// <param name="search">Called on any thread.</param>
    /// <param name="sizeOf">The number of matches in a result.</param>
    public static TResult[] Run<TResult>(
        OpenIndex index, Snapshot snapshot, SearchRequest request, List<SketchedItem> items, Search<TResult> search,
        Func<TResult, int> sizeOf)
    {
        var results = new TResult[items.Count];
        bool[] isAnswered = new bool[items.Count];
        (long started, long found, int done) = (Stopwatch.GetTimestamp(), 0, 0);
        for (int size = 1; done < items.Count && (done == 0 || !IsEnough()); size *= 4)
        {
            int count = Math.Min(size, items.Count - done);
            if (count == 1)
            {
                SearchStretch(0, 1);
            }
            else
            {
                index.Threads.AllCores.For(count, SearchStretch, request.Cancellation);
            }

            done += count;
        }

        return Array.IndexOf(isAnswered, false) is >= 0 and int unanswered ? results[..unanswered] : results;

        bool HasFoundEnough() => Volatile.Read(ref found) >= Batching.Matches;

        bool IsEnough() => HasFoundEnough() || Stopwatch.GetElapsedTime(started) >= Batching.Time;

        void SearchStretch(int first, int end)
        {
            using Workspace workspace = index.Workspaces.Rent();
            workspace.Searcher.Foresee(snapshot, items.Skip(done + first).Take(end - first), item => item.Content, request);
            for (int place = done + first; place < done + end && !HasFoundEnough(); place++)
            {
                items[place].LoadInto(workspace.Searcher);
                (results[place], isAnswered[place]) = (search(workspace, items[place]), true);
                Interlocked.Add(ref found, sizeOf(results[place]));
            }
        }
    }
}
