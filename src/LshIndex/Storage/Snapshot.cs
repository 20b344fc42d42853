using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>A segment as one snapshot sees it.</summary>
/// <param name="Segment">The segment, which may hold later frames too.</param>
/// <param name="Count">The frames that the snapshot covers.</param>
/// <param name="Length">The bytes that they end at.</param>
/// <param name="Dead">Those of them that are not live items.</param>
/// <param name="HasBucketFile">Whether the segment has, or is about to get, a bucket file.</param>
internal record struct SegmentView(Segment Segment, int Count, long Length, DeadSet Dead, bool HasBucketFile)
{
    /// <summary>The position of the segment's first frame among all the snapshot's frames.</summary>
    public int First { get; set; }

    /// <summary>Where items expire: none of the live ones was written before this. Zero until a sweep has looked.</summary>
    public long EarliestWrite { get; set; }

    public readonly ManifestSegment ToManifest() => new(Segment.File.Number, Length, Count, HasBucketFile, Dead);
}

/// <summary>A frame in a snapshot: the index of its segment, and its ordinal there.</summary>
internal readonly record struct FrameRef(int View, int Ordinal);

/// <summary>
/// The index after some commit: its segments, oldest first. Frames are in order of insertion throughout, because only neighbours
/// are ever merged. Immutable once published. Disposing it lets go of one hold on its segments.
/// </summary>
internal sealed class Snapshot : IDisposable
{
    private readonly SegmentView[] _views;
    private readonly SegmentHold _hold;

    // Set in a draft: the views whose dead set is already the draft's own.
    private bool[]? _copied;

    /// <summary>A snapshot of a new list of segments, which it retains. The caller has its first hold.</summary>
    public Snapshot(IEnumerable<SegmentView> views, long nextSequence)
    {
        _views = [.. views];
        for (int i = 0, first = 0; i < _views.Length; first = checked(first + _views[i++].Count))
        {
            _views[i].First = first;
        }

        _hold = new SegmentHold(Array.ConvertAll(_views, view => view.Segment));
        NextSequence = nextSequence;
    }

    private Snapshot(Snapshot earlier) => (_views, _hold, NextSequence) = ([.. earlier._views], earlier._hold, earlier.NextSequence);

    public ReadOnlySpan<SegmentView> Views => _views;

    public SegmentView Active => _views[^1];

    public long NextSequence { get; private set; }

    /// <summary>The number of frames, dead ones included.</summary>
    public int Positions => Active.First + Active.Count;

    public long LiveCount => _views.Sum(view => (long)view.Count - view.Dead.Count);

    public long Length => _views.Sum(view => view.Length);

    public long DeadBytes => _views.Sum(view => view.Dead.UpsertBytes + view.Dead.DeleteBytes);

    public double DeadShare => (double)DeadBytes / Length;

    /// <summary>Whether both have the same segments, so that positions and references in one hold in the other.</summary>
    public bool SharesSegmentsWith(Snapshot other) => _hold == other._hold;

    /// <summary>
    /// Whether positions and references in an earlier snapshot hold in this one: sealing keeps them, and merging does
    /// not.
    /// </summary>
    public bool Extends(Snapshot earlier)
    {
        bool holds = earlier._views.Length <= _views.Length && earlier.Positions <= Positions;
        for (int view = 0; holds && _hold != earlier._hold && view < earlier._views.Length; view++)
        {
            holds = _views[view].Segment.File == earlier._views[view].Segment.File;
        }

        return holds;
    }

    public bool TryRetain() => _hold.TryRetain();

    public void Dispose() => _hold.Release();

    public int PositionOf(FrameRef frame) => _views[frame.View].First + frame.Ordinal;

    public FrameRef At(int position)
    {
        int view = _views.Length - 1;
        while (_views[view].First > position)
        {
            view--;
        }

        return new FrameRef(view, position - _views[view].First);
    }

    public bool IsLive(FrameRef frame) => !_views[frame.View].Dead.Contains(frame.Ordinal);

    public FrameHead Head(FrameRef frame) => _views[frame.View].Segment.Head(frame.Ordinal);

    public Frame Read(FrameRef frame, Buffer<byte> scratch) => _views[frame.View].Segment.Read(frame.Ordinal, scratch);

    public string KeyOf(FrameRef frame) => Wtf8.Decode(Head(frame).Key);

    public IEnumerable<FrameRef> LiveFrames()
    {
        for (int view = 0; view < _views.Length; view++)
        {
            for (int ordinal = 0; ordinal < _views[view].Count; ordinal++)
            {
                if (!_views[view].Dead.Contains(ordinal))
                {
                    yield return new FrameRef(view, ordinal);
                }
            }
        }
    }

    /// <summary>The live item with this key. Only a key's newest frame can be one.</summary>
    public FrameRef? Find(ReadOnlySpan<byte> key, Buffer<int> scratch) => FindNewest(key, _views.Length, scratch) is FrameRef frame && IsLive(frame) ? frame : null;

    /// <summary>The newest frame of a key, dead or live, in the first so many segments.</summary>
    public FrameRef? FindNewest(ReadOnlySpan<byte> key, int views, Buffer<int> scratch)
    {
        var probe = new BucketProbe(BucketProbe.KeyTable, BucketProbe.FingerprintOf(key));
        for (int view = views - 1; view >= 0; view--)
        {
            int ordinal = _views[view].Segment.FindNewest(key, probe, _views[view].Count, scratch);
            if (ordinal >= 0)
            {
                return new FrameRef(view, ordinal);
            }
        }

        return null;
    }

    /// <summary>Starts loading what finding a key, and adding a frame with these buckets, will read.</summary>
    public void PrefetchWrite(uint keyFingerprint, ReadOnlySpan<BucketKey> keys)
    {
        var probe = new BucketProbe(BucketProbe.KeyTable, keyFingerprint);
        foreach (ref readonly SegmentView view in Views)
        {
            view.Segment.PrefetchFilter(probe);
        }

        ((OpenSegment)_views[^1].Segment).Prefetch(keys);
    }

    /// <summary>
    /// This snapshot without the items written at or before a time, in an index whose frames are timed. It shares the
    /// hold.
    /// </summary>
    public Snapshot WithoutWrittenBy(long cutoff)
    {
        Snapshot? swept = null;
        for (int view = 0; view < _views.Length; view++)
        {
            if (_views[view].EarliestWrite <= cutoff)
            {
                (swept ??= new(this))._views[view] = ExpirySweep.Apply(_views[view], cutoff);
            }
        }

        return swept ?? this;
    }

    /// <summary>A copy for one thread to apply frames to until it publishes it. It shares this snapshot's hold.</summary>
    public Snapshot Draft() => new(this) { _copied = new bool[_views.Length] };

    /// <summary>Adds a frame that is in the active segment's file to this draft, and kills the item that it replaces.</summary>
    public void Apply(FrameHead head, long offset, ReadOnlySpan<BucketKey> keys, FrameRef? replaced)
    {
        if (replaced is FrameRef old)
        {
            Kill(old.View, old.Ordinal, Head(old));
        }

        int ordinal = ((OpenSegment)Active.Segment).Add(head, offset, keys);
        _views[^1].Count = ordinal + 1;
        NextSequence = head.Sequence + 1;
        if (head.IsTimed)
        {
            _views[^1].EarliestWrite = Math.Min(_views[^1].EarliestWrite, head.Time.Ticks);
        }

        if (head.Kind == FrameKind.Delete)
        {
            Kill(_views.Length - 1, ordinal, head);
        }
    }

    /// <summary>Ends this draft at the end of a commit.</summary>
    public Snapshot Finish(long activeLength)
    {
        _views[^1].Length = activeLength;
        _copied = null;
        return this;
    }

    private void Kill(int view, int ordinal, FrameHead head)
    {
        if (!_copied![view])
        {
            _views[view].Dead = _views[view].Dead.Copy();
            _copied[view] = true;
        }

        _views[view].Dead.Add(ordinal, head);
    }

    /// <summary>One count for all the snapshots of a list of segments, so that a commit or a query does not touch each segment's.</summary>
    private sealed class SegmentHold : Shared
    {
        private readonly Segment[] _segments;

        public SegmentHold(Segment[] segments)
        {
            _segments = segments;
            Array.ForEach(segments, segment => segment.Retain());
        }

        protected override void Close() => Array.ForEach(_segments, segment => segment.Release());
    }
}
