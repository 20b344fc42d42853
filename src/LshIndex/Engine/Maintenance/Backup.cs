using LshIndex.Concurrency;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Copies one snapshot into a new index. It is a merge of all segments, so the copy is compact and every byte of it was checked.</summary>
internal static class Backup
{
    public static void Write(OpenIndex source, IndexFolder destination, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var interruption = Interruption.By(cancellation);
        using Snapshot snapshot = source.Snapshots.Acquire();
        using var creation = IndexCreation.OfCopy(destination);
        var identity = IndexIdentity.New(source.Context.Identity.Settings, source.Context.Identity.Format);
        StorageContext target = source.Context with { Folder = destination, Identity = identity, Cache = new PageCache(0), Access = null };
        using var merge = new SegmentMerge(snapshot, 0, snapshot.Views.Length);
        SegmentView? copy = merge.Write(target, 1, withBucketFile: true, progress, cancellation);
        copy?.Segment.File.SetObsolete(false);
        copy?.Segment.Release();
        creation.WriteManifest(identity, copy?.ToManifest(), snapshot.NextSequence);
        creation.FinishCopy(cancellation);
    }
}
