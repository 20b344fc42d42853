using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Writes the live items into a new index with other settings.</summary>
internal static class Rebuild
{
    public static void Write(OpenIndex source, IndexFolder destination, Scheme wanted, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        Scheme from = source.Scheme;
        if (from.ItemType != wanted.ItemType)
        {
            throw new ArgumentException($"The index holds items of the {from.Name} space, which the {wanted.Name} space with these settings cannot take.");
        }

        using Snapshot snapshot = source.Snapshots.Acquire();
        var part = new PartProgress(progress, 0, snapshot.LiveCount);
        if (from.StoresContent)
        {
            OpenIndex.Build(destination, wanted, source.Options, target => ItemCopier.Resketched(target, from, snapshot, snapshot.LiveFrames(), part, cancellation));
        }
        else
        {
            OpenIndex.Build(destination, from.Reband(wanted), source.Options, target => ItemCopier.AsStored(target, snapshot, snapshot.LiveFrames(), part, cancellation));
        }
    }
}
