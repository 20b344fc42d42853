using LshIndex.Engine;
using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans.Shards;

/// <summary>Writes items that were sketched elsewhere, as one atomic batch.</summary>
internal static class ItemWriter
{
    public static async Task<Written> Write(OpenIndex index, IReadOnlyList<SketchedItem> items, bool deletes)
    {
        int replaced = 0;
        await Commit(index, items, deletes, (batch, frames, place) => replaced += batch.Apply(frames, place) ? 1 : 0)
            .WaitAsync(CancellationToken.None).ConfigureAwait(false);
        return new Written(replaced, items.Count(item => item.Signature.IsEmpty));
    }

    /// <summary>The items are visible on return. <paramref name="apply"/> decides on each under the writer's lock.</summary>
    public static PendingWrite Commit(
        OpenIndex index, IReadOnlyList<SketchedItem> items, bool deletes, Action<Batch, PreparedFrames, int> apply)
    {
        using Workspace workspace = index.Workspaces.Rent();
        PreparedFrames frames = workspace.Frames;
        foreach (SketchedItem item in items)
        {
            if (deletes)
            {
                frames.AddDelete(item.Key);
            }
            else
            {
                item.LoadInto(workspace.Searcher);
                frames.AddUpsert(item.Key, workspace.Searcher);
            }
        }

        (long ticket, Task sealing) = index.Writer.Write(batch =>
        {
            for (int place = 0; place < frames.Count; place++)
            {
                frames.PrefetchAfter(place, batch.View);
                apply(batch, frames, place);
            }
        });
        return new PendingWrite(index.Writer.WhenDone(ticket), sealing);
    }

    /// <summary>Completes once everything that is visible now is durable.</summary>
    public static Task WhenDurable(OpenIndex index) => Write(index, [], deletes: false);
}
