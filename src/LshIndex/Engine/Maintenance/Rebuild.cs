using LshIndex.Concurrency;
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

        using var interruption = Interruption.By(cancellation);
        using Snapshot snapshot = source.Snapshots.Acquire();
        var part = new PartProgress(progress, 0, snapshot.LiveCount);
        Action<OpenIndex> fill = from.StoresContent
            ? target => ItemCopier.Resketched(target, from, snapshot, snapshot.LiveFrames(), part, cancellation)
            : target => ItemCopier.AsStored(target, snapshot, snapshot.LiveFrames(), part, cancellation);
        Scheme scheme = from.StoresContent
            ? wanted.Accept(new Learner(source, snapshot, progress, cancellation))
            : from.Reband(wanted);
        OpenIndex.Build(destination, scheme, source.Options, fill, cancellation);
    }

    /// <summary>Fits a scheme that learns to the items, unless it brings a model.</summary>
    private sealed class Learner(
        OpenIndex source, Snapshot snapshot, IProgress<IndexProgress>? progress, CancellationToken cancellation)
        : ISchemeVisitor<Scheme>
    {
        public Scheme Visit<T>(Scheme<T> scheme)
        {
            if (scheme is not ILearner<T> learner || scheme.Settings.Model is not null || snapshot.LiveCount == 0)
            {
                return scheme;
            }

            using Workspace workspace = source.Workspaces.Rent();
            var stored = (Scheme<T>)source.Scheme;
            IEnumerable<T> items = snapshot.LiveFrames().Select(frame => workspace.Decode(stored, snapshot, frame));
            return learner.Learn(items, progress, cancellation);
        }
    }
}
