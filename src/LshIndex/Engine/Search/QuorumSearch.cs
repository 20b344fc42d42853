using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Finds the live items that lie in enough of the given buckets for a <see cref="Quorum"/>. Reused by one thread at a time.</summary>
internal sealed class QuorumSearch(Quorum quorum)
{
    private readonly Buffer<BucketProbe> _probes = new();
    private readonly Buffer<long> _passed = new();
    private readonly Buffer<int> _ordinals = new(), _sizes = new();
    private readonly Buffer<(int Probe, FrameRef Item)> _members = new();
    private readonly Buffer<FrameRef> _found = new();
    private readonly Dictionary<int, (int All, int FromCrowds)> _votes = [];

    /// <summary>Whether the last search cut short buckets that are enough to make a candidate, and so may have missed one.</summary>
    public bool WasCapped { get; private set; }

    /// <summary>The items at positions in [from, before). The result is valid until the next search.</summary>
    public ReadOnlySpan<FrameRef> Find(Snapshot snapshot, ReadOnlySpan<BucketKey> keys, int from, int before)
    {
        Span<BucketProbe> probes = _probes.Reset(keys.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            probes[i] = BucketProbe.Of(keys[i]);
        }

        if (from > 0)
        {
            KeepProbesThatReach(snapshot, from);
        }

        _members.Clear();
        _sizes.Reset(_probes.Count).Clear();
        for (int view = 0; view < snapshot.Views.Length && snapshot.Views[view].First < before; view++)
        {
            foreach (long probe in Filter(snapshot.Views[view]))
            {
                AddOldest(snapshot, view, (int)probe, before);
            }
        }

        return CountVotes(snapshot, from);
    }

    private Span<long> Filter(in SegmentView view)
    {
        Span<long> passed = _passed.Reset(_probes.Count);
        return view.Count == 0 ? [] : passed[..view.Segment.Filter(_probes.Span, 0, passed)];
    }

    /// <summary>A search of the newest items runs under the writer's lock, and need not read the buckets that hold none of them.</summary>
    private void KeepProbesThatReach(Snapshot snapshot, int from)
    {
        Span<int> recent = _sizes.Reset(_probes.Count);
        recent.Clear();
        foreach (SegmentView view in snapshot.Views)
        {
            foreach (long probe in view.First + view.Count > from ? Filter(view) : [])
            {
                _ordinals.Clear();
                view.Segment.Collect(_probes.Span[(int)probe], from - view.First, view.Count, 1, _ordinals);
                recent[(int)probe] += _ordinals.Count;
            }
        }

        int kept = 0;
        for (int probe = 0; probe < recent.Length; probe++)
        {
            _probes.Span[kept] = _probes.Span[probe];
            kept += Math.Min(recent[probe], 1);
        }

        _probes.Truncate(kept);
    }

    /// <summary>Counts a bucket up to one past the limit. Only live items count, so that compaction never changes an answer.</summary>
    private void AddOldest(Snapshot snapshot, int index, int probe, int before)
    {
        SegmentView view = snapshot.Views[index];
        ref int size = ref _sizes.Span[probe];
        for (int read = 0, most = quorum.CrowdLimit + 1; size <= quorum.CrowdLimit; most = (int)Math.Min(4L * most, int.MaxValue))
        {
            _ordinals.Clear();
            view.Segment.CollectOldest(_probes.Span[probe], Math.Min(before - view.First, view.Count), most, _ordinals);
            for (; read < _ordinals.Count && size <= quorum.CrowdLimit; read++)
            {
                if (_ordinals.Span[read] is var ordinal && !view.Dead.Contains(ordinal) && ++size <= quorum.CrowdLimit)
                {
                    _members.Add((probe, new FrameRef(index, ordinal)));
                }
            }

            if (_ordinals.Count < most)
            {
                return;
            }
        }
    }

    private Span<FrameRef> CountVotes(Snapshot snapshot, int from)
    {
        _votes.Clear();
        _found.Clear();
        WasCapped = false;
        foreach ((int probe, FrameRef item) in _members.Span)
        {
            int position = snapshot.PositionOf(item), votes = quorum.VotesOf(_probes.Span[probe].Band);
            ref (int All, int FromCrowds) tally = ref CollectionsMarshal.GetValueRefOrAddDefault(_votes, position, out _);
            if (tally.All < quorum.Votes && (tally.All += votes) >= quorum.Votes && position >= from)
            {
                _found.Add(item);
            }

            WasCapped |= _sizes.Span[probe] > quorum.CrowdLimit && (tally.FromCrowds += votes) >= quorum.Votes;
        }

        return _found.Span;
    }
}
