using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Writes what can be salvaged of an index into a new one.</summary>
internal static class Repair
{
    public static RepairReport Write(IndexFolder source, IndexFolder destination, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var salvage = new Salvage(source);
        Scheme scheme = SchemeBinding.Restore(source, salvage.Identity);
        long count = 0;
        OpenIndex.Build(destination, scheme, new IndexOptions(), target =>
        {
            ItemCopier.Stream(target, salvage.Frames(), (workspace, frame) => ItemCopier.PrepareCopy(scheme, workspace, Frame.At(frame)), frame => frame.Length, progress, cancellation);
            if (target.Snapshots.Current.DeadBytes > 0)
            {
                target.Writer.Compactor.CompactAll(null, cancellation);
            }

            count = target.Snapshots.Current.LiveCount;
        });
        return new RepairReport
        {
            Count = count,
            IsComplete = salvage is { LostBytes: 0, LacksManifest: false },
            LostBytes = salvage.LostBytes,
            LostKeys = [.. salvage.LostKeys.Order(StringComparer.Ordinal)],
            Problems = salvage.Problems,
        };
    }
}
