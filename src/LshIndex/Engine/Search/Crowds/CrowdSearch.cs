using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Searches the large buckets of a space of sets. It notices those that are crowded, makes their items members of a
/// <see cref="Crowd"/>, and from then on asks that in their place. The sketcher holds the query. One thread at a time.
/// </summary>
internal sealed class CrowdSearch(Sketcher sketcher, double threshold, PageCache cache)
{
    /// <summary>A smaller bucket is always checked item by item.</summary>
    public const int LargeFrom = 8;

    // Items that fail the signature check are cheap. A bucket of those is covered only when it is huge and searched often.
    private const int HugeFrom = 256, SearchesBeforeCovering = 64;
    private const int SampledSignatures = 4;

    private const int LeastLead = 64;

    // Rough nanoseconds for an item of a bucket. One that is scored is likely to be in several buckets, and is scored once.
    private const int CheckCost = 100, ScoringCost = 1000;

    private readonly ISetSketcher _sets = (ISetSketcher)sketcher;
    private readonly CrowdItem _query = new(), _newcomer = new();
    private readonly Buffer<int> _covered = new(), _found = new();
    private readonly Buffer<byte> _stored = new(), _content = new();
    private readonly Buffer<BucketProbe> _uncovered = new();
    private bool? _queryIsSet;
    private long _checkedInHugeBuckets;

    /// <summary>Comes before the other calls for each query.</summary>
    public void Begin()
    {
        _queryIsSet = null;
        sketcher.Aim(threshold, scanning: false);
    }

    public Crowd NewCrowd() => new(threshold, cache);

    /// <summary>Adds what a bucket search left of its large buckets. Returns whether some candidates may be from other buckets.</summary>
    public bool Complete(BucketSearch buckets, Snapshot snapshot, in SearchRequest request)
    {
        Begin();
        bool askedACrowd = false;
        for (ReadOnlySpan<LargeBucket> large = buckets.Large; !large.IsEmpty;)
        {
            int count = 1;
            while (count < large.Length && large[count].View == large[0].View)
            {
                count++;
            }

            askedACrowd |= CompleteSegment(buckets, large[..count], snapshot, request);
            large = large[count..];
        }

        return askedACrowd;
    }

    /// <summary>The state to start from if a bucket with these items is worth covering; otherwise null.</summary>
    /// <param name="ids">Items of the bucket.</param>
    /// <param name="first">The position of id 0.</param>
    /// <param name="snapshot">Holds them.</param>
    public CoveredBucket? Judge(ReadOnlySpan<int> ids, int first, Snapshot snapshot)
    {
        if (ids.Length < LargeFrom)
        {
            return null;
        }

        int alike = 0;
        while (alike < SampledSignatures && sketcher.MayMatch(snapshot.Head(snapshot.At(first + ids[ids.Length / SampledSignatures * alike])).Signature))
        {
            alike++;
        }

        if (alike == SampledSignatures)
        {
            return TryLoadQuery() ? new CoveredBucket(ScoringCost) : null;
        }

        if (ids.Length < HugeFrom || (_checkedInHugeBuckets += ids.Length) < (long)SearchesBeforeCovering * ids.Length)
        {
            return null;
        }

        _checkedInHugeBuckets = 0;
        return TryLoadQuery() ? new CoveredBucket(CheckCost) : null;
    }

    /// <summary>Makes members of all these items. False if one is too large or no set, or the memory budget runs out.</summary>
    public bool TryEnrol(Crowd crowd, ReadOnlySpan<int> ids, int first, Snapshot snapshot, CancellationToken cancellation)
    {
        bool isAdding = false;
        try
        {
            foreach (int id in ids)
            {
                if (!crowd.Holds(id, crowd.Count))
                {
                    if (!isAdding)
                    {
                        crowd.BeginAdding(cancellation);
                        isAdding = true;
                    }

                    cancellation.ThrowIfCancellationRequested();
                    if (!crowd.Holds(id, crowd.Count) && !TryEnrol(crowd, id, snapshot, snapshot.At(first + id)))
                    {
                        return false;
                    }
                }
            }

            return true;
        }
        finally
        {
            if (isAdding)
            {
                crowd.EndAdding();
            }
        }
    }

    /// <summary>The ids of those of the first members that may match, unless finding them costs more than the buckets do. Valid until the next call.</summary>
    public bool TryFind(Crowd crowd, int members, int first, scoped in SearchRequest request, long costOfBuckets, out ReadOnlySpan<int> ids)
    {
        ids = [];
        if (!TryLoadQuery())
        {
            return false;
        }

        _found.Clear();
        bool isFound = crowd.TryFind(_query, members, (request.From - first, request.Before - first), request.Threshold, costOfBuckets, _found);
        ids = _found.Span;
        return isFound;
    }

    private bool TryLoadQuery() => _queryIsSet ??= _query.TryLoad(_sets, sketcher.Content);

    private bool TryEnrol(Crowd crowd, int id, Snapshot snapshot, FrameRef frame) =>
        !crowd.IsFull && _newcomer.TryLoad(_sets, snapshot.Read(frame, _stored).Content(_content)) && crowd.TryAdd(id, _newcomer);

    private bool CompleteSegment(BucketSearch buckets, ReadOnlySpan<LargeBucket> large, Snapshot snapshot, in SearchRequest request)
    {
        LoadUncovered(large, snapshot.Views[large[0].View], request.From);
        long cost = 0;
        _covered.Clear();
        for (int i = 0; i < large.Length; i++)
        {
            if (CoverOrTake(buckets, large[i], snapshot, request) is CoveredBucket bucket)
            {
                cost += bucket.Cost;
                _covered.Add(i);
            }
        }

        int view = large[0].View;
        if (_covered.Count > 0 && snapshot.Views[view].Segment.File.Derived is Crowd crowd && crowd.Count is var members
            && TryFind(crowd, members, snapshot.Views[view].First, request, cost, out ReadOnlySpan<int> ordinals))
        {
            buckets.Replace(snapshot, view, (Crowd: crowd, Members: members), static (asked, ordinal) => asked.Crowd.Holds(ordinal, asked.Members), ordinals);
            return true;
        }

        foreach (int i in _covered.Span)
        {
            int first = snapshot.Views[view].First;
            buckets.Take(snapshot, view, buckets.Read(snapshot, large[i], request.From - first, request.Before - first));
        }

        return false;
    }

    private void LoadUncovered(ReadOnlySpan<LargeBucket> large, in SegmentView view, int from)
    {
        if (large.Length > 1 && view.Segment is OpenSegment open)
        {
            _uncovered.Clear();
            foreach (LargeBucket bucket in large)
            {
                if ((open.File.Derived as Crowd)?.Buckets.ContainsKey(bucket.Key) != true)
                {
                    _uncovered.Add(BucketProbe.Of(bucket.Key));
                }
            }

            open.LoadBuckets(_uncovered.Span, from - view.First, HugeFrom);
        }
    }

    /// <summary>Has the segment's crowd stand in for a bucket, or else takes its items as candidates and returns null.</summary>
    private CoveredBucket? CoverOrTake(BucketSearch buckets, LargeBucket large, Snapshot snapshot, in SearchRequest request)
    {
        ref readonly SegmentView view = ref snapshot.Views[large.View];
        var crowd = view.Segment.File.Derived as Crowd;
        int from = Math.Max(request.From - view.First, 0);
        CoveredBucket? bucket = crowd?.Buckets.GetValueOrDefault(large.Key);

        // A walk in order has the crowd grow a little ahead of it, on whichever thread finds no other doing so.
        long needed = Math.Min(request.Before - view.First, view.Count), lead = Math.Max(view.Count / 16, LeastLead);
        if (bucket?.Through >= Math.Min(needed + lead, view.Count) || (bucket?.Through >= needed && crowd!.IsGrowing))
        {
            return bucket;
        }

        int through = (int)Math.Min(needed + (2 * lead), view.Count);
        ReadOnlySpan<int> ordinals = buckets.Read(snapshot, large, bucket?.Through ?? from, through);
        bool isNew = bucket is null;
        if (isNew && (crowd?.IsFull == true || (bucket = Judge(ordinals, view.First, snapshot)) is null))
        {
            buckets.Take(snapshot, large.View, ordinals);
            return null;
        }

        crowd ??= (Crowd)view.Segment.File.Derive(null, NewCrowd());
        ordinals = isNew && from > 0 ? buckets.Read(snapshot, large, 0, through) : ordinals;
        if (TryEnrol(crowd, ordinals, view.First, snapshot, request.Cancellation))
        {
            bucket!.Extend(through, ordinals.Length);
        }
        else
        {
            // The crowd still answers for those that it has.
            bucket!.Extend(bucket.Through, isNew ? Math.Min(crowd.Count, ordinals.Length) : 0);
            buckets.Take(snapshot, large.View, ordinals);
        }

        if (isNew)
        {
            crowd.Buckets.TryAdd(large.Key, bucket);
        }

        return bucket;
    }
}
