using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Sweeps;
using LshIndex.Storage;

namespace LshIndex.Orleans.Shards;

/// <summary>An open shard, and the work in progress on it. Thread-safe.</summary>
internal sealed class Shard(ShardId id, SimilarityIndex index) : IDisposable
{
    public const string MustBeAlike = "All shards need the same: to change them, use 'lshindex merge', 'rebuild' and 'split'.";

    private const int KeysSampled = 256;

    public ShardId Id => id;

    public SimilarityIndex Index => index;

    public OpenIndex Core => index.Core;

    public ulong Settings { get; } = ItemBatch.DigestOf(index.Core.Scheme);

    public UniqueGate Gate { get; } = new(index.Core);

    public OpenSweeps Sweeps { get; } = new();

    /// <summary>Catches a folder that was given another shard's name.</summary>
    public void ThrowIfKeysBelongElsewhere()
    {
        using Snapshot snapshot = Core.Snapshots.Acquire();
        for (long position = 0; position < snapshot.Positions; position += (snapshot.Positions / KeysSampled) + 1)
        {
            FrameRef frame = snapshot.At((int)position);
            if (snapshot.IsLive(frame) && ShardLayout.ShardOf(Core.Scheme, snapshot.Head(frame).Key, id.Count) is var home
                && home != id.Number)
            {
                throw new IndexMismatchException(
                    $"The folder '{index.Path}' holds items that belong on shard {home}. Put the right folder there, "
                    + "or deal the items anew with 'lshindex split'.");
            }
        }
    }

    public void ThrowIfOtherSettings(ulong settings)
    {
        if (settings != Settings)
        {
            throw new IndexMismatchException(
                $"'{index.Path}' has other settings, or another learned model, than the shard that the caller asked first. "
                + "All shards need the same, and callers need a restart after a rebuild.");
        }
    }

    public List<SketchedItem> Unpack(ItemBatch batch)
    {
        ThrowIfOtherSettings(batch.Settings);
        return batch.Unpack();
    }

    public Task<Written> Write(List<SketchedItem> items, bool deletes) =>
        Gate.Removing(() => ItemWriter.Write(Core, items, deletes));

    public byte[]? Read(SketchedItem key)
    {
        using Workspace workspace = Core.Workspaces.Rent();
        using Snapshot snapshot = Core.Snapshots.Acquire();
        return workspace.Find(snapshot, key.DecodeKey()) is FrameRef frame
            ? snapshot.Read(frame, workspace.Stored).Content(workspace.Content).ToArray()
            : null;
    }

    public PackedAnswer?[] Query(List<SketchedItem> items, SearchRequest request)
    {
        using Snapshot snapshot = Core.Snapshots.Acquire();
        return BatchSearch.Run(
            Core, snapshot, request, items,
            (workspace, _) => PackedAnswer.Of(Queries.ByHeldItem(Core, workspace.Searcher, snapshot, request)),
            answer => answer?.Matches.Length ?? 0);
    }

    public void Dispose()
    {
        Sweeps.Dispose();
        index.Dispose();
    }
}
