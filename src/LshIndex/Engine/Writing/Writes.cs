using System.Diagnostics;

namespace LshIndex.Engine;

/// <summary>The kinds of write. A single one is visible on return, and done when the wait that it returns is over.</summary>
internal static class Writes
{
    public static PendingWrite Upsert<T>(OpenIndex index, string key, T item)
    {
        using Workspace workspace = index.Workspaces.Rent();
        workspace.PrepareUpsert(key, item);
        return Commit(index, batch => batch.Apply(workspace.Frames, 0));
    }

    public static (bool Existed, PendingWrite Done) Delete(OpenIndex index, string key)
    {
        using Workspace workspace = index.Workspaces.Rent();
        workspace.PrepareDelete(key);
        bool existed = false;
        PendingWrite done = Commit(index, batch => existed = batch.Apply(workspace.Frames, 0));
        return (existed, done);
    }

    public static PendingWrite Write<T>(OpenIndex index, WriteBatch<T> steps)
    {
        // Several workspaces, so that no one buffer limits the size of a batch.
        const int BytesAWorkspace = 1 << 20;
        List<PlainChunk<(string Key, T? Item, bool IsDelete)>> chunks = [];
        try
        {
            foreach ((string Key, T? Item, bool IsDelete) step in steps.Steps)
            {
                if (chunks.Count == 0 || chunks[^1].Bytes >= BytesAWorkspace)
                {
                    chunks.Add(new(index.Workspaces.Rent(), Prepare, new WriteTally()));
                }

                chunks[^1].Prepare(step);
            }

            return Commit(index, batch => chunks.ForEach(chunk => chunk.Apply(batch)));
        }
        finally
        {
            chunks.ForEach(chunk => chunk.Dispose());
        }

        static void Prepare(Workspace workspace, (string Key, T? Item, bool IsDelete) step)
        {
            if (step.IsDelete)
            {
                workspace.PrepareDelete(step.Key);
            }
            else
            {
                workspace.PrepareUpsert(step.Key, step.Item!);
            }
        }
    }

    public static (AddResult Result, PendingWrite Done) AddIfUnique<T>(OpenIndex index, string key, T item, bool replaces = false)
    {
        AddResult result = default;
        using var chunk = new UniqueChunk<T>(index, replaces, outcome => result = outcome);
        chunk.Prepare(new(key, item));
        PendingWrite done = Commit(index, chunk.Apply);
        chunk.TakeAcknowledgement()();
        return (result, done);
    }

    public static void AddManyIfUnique<T>(
        OpenIndex index, IEnumerable<KeyValuePair<string, T>> items, bool replaces, Action<AddResult> onResult,
        IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var write = new StreamedWrite<KeyValuePair<string, T>>(
            index, () => new UniqueChunk<T>(index, replaces, onResult, cancellation), item => ItemWeight.Of(item.Value),
            progress);
        write.Run(items, cancellation);
    }

    /// <summary>Streams upserts and deletes. <paramref name="prepare"/> adds one frame to a workspace for each input, on any thread.</summary>
    public static WriteTally Many<TInput>(
        OpenIndex index, IEnumerable<TInput> inputs, Action<Workspace, TInput> prepare, Func<TInput, long> weigh, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        var tally = new WriteTally();
        using var write = new StreamedWrite<TInput>(index, () => new PlainChunk<TInput>(index.Workspaces.Rent(), prepare, tally), weigh, progress);
        write.Run(inputs, cancellation);
        return tally;
    }

    private static PendingWrite Commit(OpenIndex index, Action<Batch> fill)
    {
        using Activity? activity = Telemetry.Start("write", index.Folder);
        try
        {
            (long ticket, Task sealing) = index.Writer.Write(fill);
            return new PendingWrite(index.Writer.WhenDone(ticket), sealing);
        }
        catch (IOException error)
        {
            // Only misuse is thrown at once from an asynchronous call.
            return new PendingWrite(Task.FromException(error), Task.CompletedTask);
        }
    }
}
