using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Finds the live items of a snapshot that lie in given buckets, each once. Reused by one thread at a time.</summary>
internal sealed class BucketSearch
{
    private const int PrefetchAhead = 8;

    private readonly Buffer<BucketProbe> _probes = new();
    private readonly Buffer<long> _passed = new();
    private readonly Buffer<int> _ordinals = new();
    private readonly Buffer<FrameRef> _found = new();
    private readonly Buffer<int> _sizes = new();
    private readonly PositionSet _seen = new();

    /// <summary>The items at positions in [from, before). The result is valid until the next search.</summary>
    /// <param name="snapshot">Where to look.</param>
    /// <param name="keys">The buckets.</param>
    /// <param name="from">The first position that counts.</param>
    /// <param name="before">The position after the last that counts.</param>
    /// <param name="crowdLimits">By band, the size past which a bucket is skipped; empty when none is.</param>
    public ReadOnlySpan<FrameRef> Find(Snapshot snapshot, ReadOnlySpan<BucketKey> keys, int from, int before, ReadOnlySpan<int> crowdLimits)
    {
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
        for (int i = 0, hinted = 0; i < buckets.Length; i++)
        {
            for (; hinted < Math.Min(i + PrefetchAhead, buckets.Length); hinted++)
            {
                views[(int)(buckets[hinted] >> 32)].Segment.PrefetchBucket(probes[(int)buckets[hinted]]);
            }

            long passed = buckets[i];
            ref readonly SegmentView view = ref views[(int)(passed >> 32)];
            foreach (int ordinal in Collect(view, probes[(int)passed], from, before, int.MaxValue))
            {
                if (!view.Dead.Contains(ordinal) && _seen.Add(view.First + ordinal))
                {
                    _found.Add(new FrameRef((int)(passed >> 32), ordinal));
                }
            }
        }

        return _found.Span;
    }

    private Span<int> Collect(in SegmentView view, in BucketProbe probe, int from, int before, int most)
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
