using System.Runtime.InteropServices;
using LshIndex.Engine;
using LshIndex.Hashing;
using LshIndex.Orleans.Messages;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Shards;

/// <summary>An item that is in no index yet.</summary>
/// <param name="item">The item.</param>
/// <param name="owner">What it belongs to.</param>
/// <param name="searcher">Holds it.</param>
/// <param name="scheme">Its space.</param>
internal sealed class LooseItem<TOwner>(SketchedItem item, TOwner owner, Searcher searcher, Scheme scheme)
{
    public SketchedItem Item => item;

    public TOwner Owner => owner;

    /// <summary>Without bands, the items of a scope are one bucket.</summary>
    public BucketKey[] Buckets { get; } =
        item.Signature.IsEmpty ? [] : scheme.Bands == 0 ? [searcher.Scope.Roster] : searcher.BucketKeys().ToArray();
}

/// <summary>Bucket maps in memory for a few <see cref="LooseItem{TOwner}"/>s. Thread-safe.</summary>
internal sealed class LooseItems<TOwner>(Scheme scheme)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<BucketKey, List<LooseItem<TOwner>>> _buckets = [];

    public void Add(LooseItem<TOwner> item)
    {
        lock (_lock)
        {
            Array.ForEach(item.Buckets, key => (_buckets.GetValueOrDefault(key) ?? (_buckets[key] = new(1))).Add(item));
        }
    }

    public void Remove(LooseItem<TOwner> item)
    {
        lock (_lock)
        {
            foreach (BucketKey key in item.Buckets)
            {
                if (_buckets[key].Remove(item) && _buckets[key].Count == 0)
                {
                    _buckets.Remove(key);
                }
            }
        }
    }

    /// <summary>Those that share a bucket with the searcher's item, which is not empty.</summary>
    public IReadOnlyCollection<LooseItem<TOwner>> Candidates(Searcher searcher, Func<TOwner, bool> counts)
    {
        ReadOnlySpan<BucketKey> probes = scheme.Bands == 0 ? new[] { searcher.Scope.Roster } : searcher.ProbeKeys();
        HashSet<LooseItem<TOwner>>? found = null;
        lock (_lock)
        {
            foreach (BucketKey probe in probes)
            {
                foreach (LooseItem<TOwner> item in CollectionsMarshal.AsSpan(_buckets.GetValueOrDefault(probe)))
                {
                    _ = counts(item.Owner) && (found ??= []).Add(item);
                }
            }
        }

        return found is null ? [] : found;
    }

    /// <summary>
    /// The score at which an item would make the searcher's a duplicate if it were stored; null if it would not.
    /// </summary>
    public double? ScoreAsOriginal(Searcher searcher, SketchedItem other, CancellationToken cancellation)
    {
        (Sketcher sketcher, double threshold) = (searcher.Sketcher, scheme.DuplicateThreshold);
        sketcher.Aim(threshold, scanning: scheme.Bands == 0);
        if (!searcher.Scope.Holds(other.Key) || !sketcher.MayMatch(other.Signature))
        {
            return null;
        }

        if (sketcher is IAligner aligner)
        {
            return aligner.Align(other.Content, cancellation) is Overlap overlap && overlap.CopiedShare >= threshold
                ? overlap.Share
                : null;
        }

        double score = sketcher.Score(other.Signature, scheme.StoresContent ? other.Content : []);
        return scheme.Meets(score, threshold) ? score : null;
    }
}
