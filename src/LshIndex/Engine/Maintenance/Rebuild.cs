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
        Action<OpenIndex> fill = from.StoresContent
            ? target => ItemCopier.Resketched(target, from, snapshot, snapshot.LiveFrames(), part, cancellation)
            : target => ItemCopier.AsStored(target, snapshot, snapshot.LiveFrames(), part, cancellation);
        OpenIndex.Build(destination, from.StoresContent ? wanted : from.Reband(wanted), source.Options, fill, cancellation);
    }
}
