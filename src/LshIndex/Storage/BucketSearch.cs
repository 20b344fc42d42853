using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>One segment's part of a bucket, which a search has left unread.</summary>
internal readonly record struct LargeBucket(int View, BucketKey Key);

/// <summary>Finds the live items of a snapshot that lie in given buckets, each once. Reused by one thread at a time.</summary>
internal sealed class BucketSearch
{
    private const int PrefetchAhead = 8;

    private readonly Buffer<BucketProbe> _probes = new(), _loading = new();
    private readonly Buffer<long> _passed = new();
    private readonly Buffer<int> _ordinals = new();
    private readonly Buffer<FrameRef> _found = new();
    private readonly Buffer<int> _sizes = new();
    private readonly Buffer<LargeBucket> _large = new();
    private readonly PositionSet _seen = new();
    private int _from, _before;

    /// <summary>What the last search has found so far.</summary>
    public ReadOnlySpan<FrameRef> Found => _found.Span;

    /// <summary>The buckets that the last search left to its caller, by segment.</summary>
    public ReadOnlySpan<LargeBucket> Large => _large.Span;

    /// <summary>The items at positions in [from, before). The result is valid until the next search.</summary>
    /// <param name="snapshot">Where to look.</param>
    /// <param name="keys">The buckets.</param>
    /// <param name="from">The first position that counts.</param>
    /// <param name="before">The position after the last that counts.</param>
    /// <param name="crowdLimits">By band, the size past which a bucket is skipped; empty when none is.</param>
    /// <param name="largeFrom">A bucket with so many frames in a segment, from the first position on, goes to <see cref="Large"/> instead.</param>
    public ReadOnlySpan<FrameRef> Find(
        Snapshot snapshot, ReadOnlySpan<BucketKey> keys, int from, int before, ReadOnlySpan<int> crowdLimits, int largeFrom = int.MaxValue)
    {
        (_from, _before) = (from, before);
        _large.Clear();
        _seen.Clear(snapshot.Positions);
        _found.Clear();
        ReadOnlySpan<SegmentView> views = snapshot.Views;
        Span<BucketProbe> probes = _probes.Reset(keys.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            probes[i] = BucketProbe.Of(keys[i]);
        }

        // All the filters first, with nothing in between that waits for memory.
        _passed.Clear();
        for (int view = 0; view < views.Length; view++)
        {
            if (views[view].Count > 0 && views[view].First < before && views[view].First + views[view].Count > from)
            {
                int start = _passed.Count;
                _passed.Truncate(start + views[view].Segment.Filter(probes, (long)view << 32, _passed.Extend(probes.Length)));
            }
        }

        if (!crowdLimits.IsEmpty)
        {
            DropCrowded(views, keys, before, crowdLimits);
        }

        Span<long> buckets = _passed.Span;
        if (buckets.Length > 1 && largeFrom != int.MaxValue)
        {
            LoadActiveBuckets(views, largeFrom);
        }

        for (int i = 0, hinted = 0; i < buckets.Length; i++)
        {
            for (; hinted < Math.Min(i + PrefetchAhead, buckets.Length); hinted++)
            {
                views[(int)(buckets[hinted] >> 32)].Segment.PrefetchBucket(probes[(int)buckets[hinted]]);
            }

            // An unsealed segment gives the newest first, so reaching those before a position means passing all later ones.
            (int view, int probe) = ((int)(buckets[i] >> 32), (int)buckets[i]);
            Span<int> ordinals = Collect(views[view], probes[probe], from, largeFrom == int.MaxValue ? before : int.MaxValue, largeFrom);
            if (ordinals.Length == largeFrom)
            {
                _large.Add(new LargeBucket(view, keys[probe]));
            }
            else
            {
                Take(snapshot, view, ordinals);
            }
        }

        return _found.Span;
    }

    /// <summary>A bucket's frames between two ordinals, live or not. Valid until the next call.</summary>
    public ReadOnlySpan<int> Read(Snapshot snapshot, LargeBucket bucket, int fromOrdinal, int beforeOrdinal)
    {
        ref readonly SegmentView view = ref snapshot.Views[bucket.View];
        return Collect(view, BucketProbe.Of(bucket.Key), view.First + fromOrdinal, view.First + beforeOrdinal, int.MaxValue);
    }

    /// <summary>Adds those of a segment's frames that are live, in the last search's range, and not found yet.</summary>
    public void Take(Snapshot snapshot, int view, ReadOnlySpan<int> ordinals)
    {
        ref readonly SegmentView segment = ref snapshot.Views[view];
        foreach (int ordinal in ordinals)
        {
            if (Counts(segment, ordinal) && _seen.Add(segment.First + ordinal))
            {
                _found.Add(new FrameRef(view, ordinal));
            }
        }
    }

    /// <summary>Of a segment's frames that pass a test, leaves only some as found. Nothing more may be taken from that segment.</summary>
    public void Replace<TState>(Snapshot snapshot, int view, TState state, Func<TState, int, bool> isReplaced, ReadOnlySpan<int> ordinals)
    {
        int kept = 0;
        foreach (FrameRef frame in _found.Span)
        {
            _found.Span[kept] = frame;
            kept += frame.View == view && isReplaced(state, frame.Ordinal) ? 0 : 1;
        }

        _found.Truncate(kept);
        foreach (int ordinal in ordinals)
        {
            if (Counts(snapshot.Views[view], ordinal))
            {
                _found.Add(new FrameRef(view, ordinal));
            }
        }
    }

    private void LoadActiveBuckets(ReadOnlySpan<SegmentView> views, int most)
    {
        _loading.Clear();
        foreach (long passed in _passed.Span)
        {
            if (passed >> 32 == views.Length - 1)
            {
                _loading.Add(_probes.Span[(int)passed]);
            }
        }

        (views[^1].Segment as OpenSegment)?.LoadBuckets(_loading.Span, _from - views[^1].First, most);
    }

    private bool Counts(in SegmentView view, int ordinal) =>
        ordinal < view.Count && view.First + ordinal >= _from && view.First + ordinal < _before && !view.Dead.Contains(ordinal);

    private Span<int> Collect(scoped in SegmentView view, scoped in BucketProbe probe, int from, int before, int most)
    {
        _ordinals.Clear();
        view.Segment.Collect(probe, from - view.First, Math.Min(before - view.First, view.Count), most, _ordinals);
        return _ordinals.Span;
    }

    /// <summary>Only live items count towards a bucket's size, so that compaction never changes an answer.</summary>
    private void DropCrowded(ReadOnlySpan<SegmentView> views, ReadOnlySpan<BucketKey> keys, int before, ReadOnlySpan<int> crowdLimits)
    {
        Span<int> sizes = _sizes.Reset(keys.Length);
        sizes.Clear();
        foreach (long passed in _passed.Span)
        {
            ref readonly SegmentView view = ref views[(int)(passed >> 32)];
            (int probe, int limit) = ((int)passed, crowdLimits[keys[(int)passed].Band]);
            for (int most = limit; limit != int.MaxValue && sizes[probe] <= limit; most = (int)Math.Min(4L * most, int.MaxValue - 1))
            {
                Span<int> ordinals = Collect(view, _probes.Span[probe], 0, before, most + 1);
                int live = 0;
                foreach (int ordinal in ordinals)
                {
                    live += view.Dead.Contains(ordinal) ? 0 : 1;
                }

                if (ordinals.Length <= most || sizes[probe] + live > limit)
                {
                    sizes[probe] += live;
                    break;
                }
            }
        }

        int kept = 0;
        foreach (long passed in _passed.Span)
        {
            if (sizes[(int)passed] <= crowdLimits[keys[(int)passed].Band])
            {
                _passed.Span[kept++] = passed;
            }
        }

        _passed.Truncate(kept);
    }
}
