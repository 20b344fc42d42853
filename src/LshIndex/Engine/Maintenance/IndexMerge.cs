using LshIndex.Concurrency;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Indexes with the same settings, open for copying into new ones. Whatever can be refused is refused before anything
/// is written.
/// </summary>
internal sealed class IndexMerge : IDisposable
{
    private readonly List<OpenIndex> _sources = [];
    private readonly IndexOptions _options;
    private readonly MergeConflict _onConflict;

    public IndexMerge(
        IReadOnlyList<IndexFolder> folders, MergeConflict onConflict, DateTimeOffset now, CancellationToken cancellation)
    {
        using var interruption = Interruption.By(cancellation);
        (_options, _onConflict) = (new IndexOptions { TimeProvider = new StoppedClock(now) }, onConflict);
        IndexOptions share = _options with { MemoryBudget = Math.Max(_options.MemoryBudget / folders.Count, 1 << 20) };
        try
        {
            foreach (IndexFolder folder in folders)
            {
                _sources.Add(OpenIndex.Open(folder, share, writable: false));
                _sources[^1].Snapshots.Expire();
            }

            OpenIndex newest = _sources.MaxBy(
                source => source.Scheme.Settings.Chosen.GetValueOrDefault("revision"), StringComparer.Ordinal)!;
            _sources.ForEach(source => ThrowIfIncompatible(newest, source));
            Scheme = newest.Scheme;
            if (onConflict == MergeConflict.Fail)
            {
                ThrowIfAnyKeyIsShared(_sources, cancellation);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>That of the copies.</summary>
    public Scheme Scheme { get; }

    /// <summary>The items of all the sources.</summary>
    public long Count => _sources.Sum(source => source.Snapshots.Current.LiveCount);

    public static long Write(
        IndexFolder destination, IReadOnlyList<IndexFolder> folders, MergeConflict onConflict, DateTimeOffset now,
        IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var sources = new IndexMerge(folders, onConflict, now, cancellation);
        long count = sources.CopyTo(destination, _ => true, progress, cancellation);
        progress?.Report(new IndexProgress(sources.Count, sources.Count));
        return count;
    }

    /// <summary>Makes an index of the items whose keys pass a test, and returns their number.</summary>
    public long CopyTo(
        IndexFolder destination, Func<ReadOnlySpan<byte>, bool> takes, IProgress<IndexProgress>? progress,
        CancellationToken cancellation)
    {
        using var interruption = Interruption.By(cancellation);
        long count = 0;
        OpenIndex.Build(destination, Scheme, _options, Fill, cancellation);
        return count;

        void Fill(OpenIndex target)
        {
            for (int source = 0; source < _sources.Count; source++)
            {
                Copy(source, target, takes, new PartProgress(progress, count, Count), cancellation);
                count = target.Snapshots.Current.LiveCount;
            }
        }
    }

    public void Dispose() => _sources.ForEach(source => source.Dispose());

    private static bool HaveSameSignatures(Scheme a, Scheme b) =>
        a.Settings.ToBytes().AsSpan().SequenceEqual(b.Settings.ToBytes());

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

    private void Copy(int source, OpenIndex target, Func<ReadOnlySpan<byte>, bool> takes, PartProgress progress,
        CancellationToken cancellation)
    {
        var scratch = new Buffer<int>();
        (Snapshot snapshot, Scheme scheme) = (_sources[source].Snapshots.Current, _sources[source].Scheme);
        List<OpenIndex> preferred = _onConflict switch
        {
            MergeConflict.First => _sources[..source],
            MergeConflict.Last => _sources[(source + 1)..],
            _ => [],
        };
        IEnumerable<FrameRef> frames = snapshot.LiveFrames().Where(frame => Stays(snapshot.Head(frame).Key));
        if (HaveSameSignatures(target.Scheme, scheme))
        {
            ItemCopier.AsStored(target, snapshot, frames, progress, cancellation);
        }
        else
        {
            ItemCopier.Resketched(target, scheme, snapshot, frames, progress, cancellation);
        }

        bool Stays(ReadOnlySpan<byte> key) => takes(key) && Holder(preferred, key, scratch) is null;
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
