using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Writes what can be salvaged of an index into a new one.</summary>
internal static class Repair
{
    public static RepairReport Write(IndexFolder source, IndexFolder destination, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var salvage = new Salvage(source, cancellation);
        Scheme scheme = SchemeBinding.Restore(source, salvage.Identity);

        // The index may go by another clock than the system's, so expired items are copied too, with their ages.
        var options = new IndexOptions { TimeProvider = new StoppedClock(DateTimeOffset.MinValue) };
        OpenIndex.Build(destination, scheme, options, target =>
        {
            ItemCopier.Stream(target, salvage.Frames(), (workspace, frame) => ItemCopier.PrepareCopy(scheme, workspace, Frame.At(frame)), frame => frame.Length, progress, cancellation);
            if (target.Snapshots.Current.DeadBytes > 0)
            {
                target.Writer.Compactor.CompactAll(null, cancellation);
            }
        }, cancellation);
        using OpenIndex repaired = OpenIndex.Open(destination, new IndexOptions(), writable: false);
        return new RepairReport
        {
            Count = repaired.Snapshots.LiveCount,
            IsComplete = salvage is { LostBytes: 0, LacksManifest: false },
            LostBytes = salvage.LostBytes,
            LostKeys = [.. salvage.LostKeys.Order(StringComparer.Ordinal)],
            Problems = salvage.Problems,
        };
    }
}
