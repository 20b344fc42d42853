using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Joins indexes with the same settings into a new one. Whatever can be refused is refused before anything is written.</summary>
internal static class IndexMerge
{
    public static long Write(
        IndexFolder destination, IReadOnlyList<IndexFolder> folders, MergeConflict onConflict, DateTimeOffset now,
        IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        var options = new IndexOptions { TimeProvider = new StoppedClock(now) };
        List<OpenIndex> sources = [];
        try
        {
            foreach (IndexFolder folder in folders)
            {
                sources.Add(OpenIndex.Open(folder, options with { MemoryBudget = Math.Max(options.MemoryBudget / folders.Count, 1 << 20) }, writable: false));
                sources[^1].Snapshots.Expire();
            }

            OpenIndex newest = sources.MaxBy(source => source.Scheme.Settings.Chosen.GetValueOrDefault("revision"), StringComparer.Ordinal)!;
            sources.ForEach(source => ThrowIfIncompatible(newest, source));
            if (onConflict == MergeConflict.Fail)
            {
                ThrowIfAnyKeyIsShared(sources, cancellation);
            }

            long count = 0;
            OpenIndex.Build(destination, newest.Scheme, options, target =>
            {
                Copy(sources, target, onConflict, progress, cancellation);
                count = target.Snapshots.Current.LiveCount;
            }, cancellation);
            return count;
        }
        finally
        {
            sources.ForEach(source => source.Dispose());
        }
    }

    private static bool HaveSameSignatures(Scheme a, Scheme b) => a.Settings.ToBytes().AsSpan().SequenceEqual(b.Settings.ToBytes());

    private static Scheme WithoutRevision(Scheme scheme) => scheme.Settings.Chosen.ContainsKey("revision")
        ? SchemeCatalog.Create(new SpaceSettings(scheme.Settings.Chosen.Where(setting => setting.Key != "revision")))
        : scheme;

    private static void ThrowIfIncompatible(OpenIndex first, OpenIndex other)
    {
        // Stored items can be folded anew, under the rules of a later revision.
        Scheme meant = other.Scheme.StoresContent ? WithoutRevision(other.Scheme).AsMeantFor(first.Scheme) : other.Scheme;
        SchemeBinding.ThrowIfDifferent(other.Folder, meant, first.Scheme, $"in '{first.Folder.Path}'");
        if (!other.Scheme.StoresContent && !HaveSameSignatures(first.Scheme, other.Scheme))
        {
            throw new IndexMismatchException($"'{first.Folder.Path}' and '{other.Folder.Path}' have signatures of different lengths, and no content to make new ones from.");
        }
    }

    private static void ThrowIfAnyKeyIsShared(List<OpenIndex> sources, CancellationToken cancellation)
    {
        var scratch = new Buffer<int>();
        for (int i = 1; i < sources.Count; i++)
        {
            (Snapshot snapshot, List<OpenIndex> earlier) = (sources[i].Snapshots.Current, sources[..i]);
            foreach (FrameRef frame in snapshot.LiveFrames())
            {
                cancellation.ThrowIfCancellationRequested();
                if (Holder(earlier, snapshot.Head(frame).Key, scratch) is OpenIndex holder)
                {
                    throw new IndexException(
                        $"The key '{snapshot.KeyOf(frame)}' is in both '{holder.Folder.Path}' and '{sources[i].Folder.Path}'. Say whether the first or the last is to be kept.");
                }
            }
        }
    }

    private static void Copy(List<OpenIndex> sources, OpenIndex target, MergeConflict onConflict, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        var scratch = new Buffer<int>();
        long done = 0, total = sources.Sum(source => source.Snapshots.Current.LiveCount);
        for (int i = 0; i < sources.Count; i++)
        {
            Snapshot snapshot = sources[i].Snapshots.Current;
            List<OpenIndex> preferred = onConflict == MergeConflict.First ? sources[..i] : onConflict == MergeConflict.Last ? sources[(i + 1)..] : [];
            IEnumerable<FrameRef> frames = snapshot.LiveFrames().Where(frame => Holder(preferred, snapshot.Head(frame).Key, scratch) is null);
            var part = new PartProgress(progress, done, total);
            if (HaveSameSignatures(target.Scheme, sources[i].Scheme))
            {
                ItemCopier.AsStored(target, snapshot, frames, part, cancellation);
            }
            else
            {
                ItemCopier.Resketched(target, sources[i].Scheme, snapshot, frames, part, cancellation);
            }

            done += snapshot.LiveCount;
        }

        progress?.Report(new IndexProgress(total, total));
    }

    private static OpenIndex? Holder(List<OpenIndex> indexes, ReadOnlySpan<byte> key, Buffer<int> scratch)
    {
        foreach (OpenIndex index in indexes)
        {
            if (index.Snapshots.Current.Find(key, scratch) is not null)
            {
                return index;
            }
        }

        return null;
    }
}
