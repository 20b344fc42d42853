using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Finds the live items that lie in enough of the given buckets for a <see cref="Quorum"/>. Reused by one thread at a
/// time.
/// </summary>
internal sealed class QuorumSearch(Quorum quorum)
{
    private readonly Buffer<BucketProbe> _probes = new();
    private readonly Buffer<long> _passed = new();
    private readonly Buffer<int> _ordinals = new(), _sizes = new(), _shared = new();
    private readonly Buffer<FrameRef> _found = new();

    // For each item in each bucket: its position in the high half, and the number of the probe in the low one.
    private readonly Buffer<long> _members = new();

    /// <summary>
    /// Whether the last search cut short buckets that are enough to make a candidate, and so may have missed one.
    /// </summary>
    public bool WasCapped { get; private set; }

    /// <summary>The items at positions in [from, before). The result is valid until the next search.</summary>
    public ReadOnlySpan<FrameRef> Find(Snapshot snapshot, ReadOnlySpan<BucketKey> keys, int from, int before)
    {
        Span<BucketProbe> probes = _probes.Reset(keys.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            probes[i] = BucketProbe.Of(keys[i]);
        }

        _members.Clear();
        _sizes.Reset(keys.Length).Clear();
        if (from == 0 || ReachesAny(snapshot, from))
        {
            foreach (ref readonly SegmentView view in snapshot.Views)
            {
                foreach (long probe in view.First < before ? Filter(view) : [])
                {
                    AddOldest(view, (int)probe, before);
                }
            }
        }

        return Choose(snapshot, from);
    }

    private Span<long> Filter(scoped in SegmentView view)
    {
        Span<long> passed = _passed.Reset(_probes.Count);
        return view.Count == 0 ? [] : passed[..view.Segment.Filter(_probes.Span, 0, passed)];
    }

    /// <summary>A search of the newest items runs under the writer's lock, and mostly ends with this.</summary>
    private bool ReachesAny(Snapshot snapshot, int from)
    {
        _ordinals.Clear();
        foreach (ref readonly SegmentView view in snapshot.Views)
        {
            foreach (long probe in view.First + view.Count > from ? Filter(view) : [])
            {
                view.Segment.Collect(_probes.Span[(int)probe], from - view.First, view.Count, 1, _ordinals);
            }
        }

        return _ordinals.Count > 0;
    }

    /// <summary>
    /// Counts a bucket up to one past the limit. Only live items count, so that compaction never changes an answer.
    /// </summary>
    private void AddOldest(in SegmentView view, int probe, int before)
    {
        ref int size = ref _sizes.Span[probe];
        for (int read = 0, most = quorum.CrowdLimit + 1; size <= quorum.CrowdLimit; most = (int)Math.Min(4L * most, int.MaxValue))
        {
            _ordinals.Clear();
            view.Segment.CollectOldest(_probes.Span[probe], Math.Min(before - view.First, view.Count), most, _ordinals);
            for (; read < _ordinals.Count && size <= quorum.CrowdLimit; read++)
            {
                if (_ordinals.Span[read] is var ordinal && !view.Dead.Contains(ordinal) && ++size <= quorum.CrowdLimit)
                {
                    _members.Add(((long)(view.First + ordinal) << 32) + probe);
                }
            }

            if (_ordinals.Count < most)
            {
                return;
            }
        }
    }

    private Span<FrameRef> Choose(Snapshot snapshot, int from)
    {
        _found.Clear();
        WasCapped = false;
        Span<long> members = _members.Span;
        members.Sort();
        for (int first = 0, end = 0; first < members.Length; first = end)
        {
            int position = (int)(members[first] >> 32);
            while (++end < members.Length && members[end] >> 32 == position)
            {
            }

            if (position >= from && snapshot.At(position) is var item
                && Suffice(members[first..end], snapshot, item, leastSize: 0))
            {
                _found.Add(item);
                WasCapped = WasCapped || Suffice(members[first..end], snapshot, item, leastSize: quorum.CrowdLimit + 1);
            }
        }

        return _found.Span;
    }

    /// <summary>Whether an item's buckets of at least a size make it a candidate.</summary>
    private bool Suffice(ReadOnlySpan<long> members, Snapshot snapshot, FrameRef item, int leastSize)
    {
        _shared.Clear();
        foreach (long member in members)
        {
            if ((int)member is var probe && _sizes.Span[probe] >= leastSize)
            {
                if (_probes.Span[probe].Band < quorum.DecisiveBands)
                {
                    return true;
                }

                _shared.Add(probe);
            }
        }

        return _shared.Count > 1 && quorum.IsMet(_shared.Span, snapshot.Head(item).Signature);
    }
}
