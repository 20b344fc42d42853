using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Turns the files of an index into a snapshot. It writes nothing, and scans only the active segment.</summary>
internal static class SnapshotLoader
{
    /// <summary>Opens what a manifest names, and replays the active segment to its last whole commit. The caller holds the result.</summary>
    /// <param name="context">The index.</param>
    /// <param name="manifest">Its manifest.</param>
    /// <param name="earlier">A snapshot whose sealed segments, with their cached pages, are used again.</param>
    public static Snapshot Load(StorageContext context, Manifest manifest, Snapshot? earlier = null)
    {
        Dictionary<long, Segment> known = earlier?.Views[..^1].ToArray().ToDictionary(view => view.Segment.File.Number, view => view.Segment) ?? [];
        List<SegmentView> views = [];
        Snapshot? recorded = null;
        try
        {
            foreach (ManifestSegment entry in manifest.Segments)
            {
                bool isActive = views.Count == manifest.Segments.Count - 1;
                Segment? segment = isActive ? null : known.GetValueOrDefault(entry.Number);
                segment?.Retain();
                views.Add(new SegmentView(segment ?? Open(context, entry, isActive), entry.Count, entry.Length, entry.Dead, entry.HasBucketFile));
            }

            ReadRecordedFrames(context, views[^1]);
            recorded = new Snapshot(views, manifest.NextSequence);
            return CatchUp(context, recorded);
        }
        catch
        {
            recorded?.Dispose();
            throw;
        }
        finally
        {
            views.ForEach(view => view.Segment.Release());
        }
    }

    /// <summary>
    /// Applies the whole commits past the end of a snapshot, which must be the newest of its active segment. Returns the same
    /// snapshot when there are none. After a failure the active segment cannot be added to again.
    /// </summary>
    public static Snapshot CatchUp(StorageContext context, Snapshot snapshot)
    {
        SegmentFile file = snapshot.Active.Segment.File;
        long start = snapshot.Active.Length;
        long end = LogTail.CommittedLength(file.File, file.Salt, start, file.File.Length);
        if (end == start)
        {
            return snapshot;
        }

        Snapshot draft = snapshot.Draft();
        BucketKeyReader readKeys = context.Keys.CreateReader();
        (var keys, var scratch) = (new Buffer<BucketKey>(), new Buffer<int>());
        for (var frames = new FrameReader(file.File, file.Salt, start, end); frames.MoveToNextItem();)
        {
            Frame frame = frames.Frame;
            readKeys(frame, keys);
            draft.Apply(frame.Head, frames.Offset, keys.Span, draft.Find(frame.Head.Key, scratch));
        }

        return draft.Finish(end);
    }

    /// <summary>The caller holds the result.</summary>
    public static Segment Open(StorageContext context, ManifestSegment entry, bool isActive)
    {
        var file = SegmentFile.Open(context, entry, isActive);
        try
        {
            return isActive ? new OpenSegment(file, context) : new SealedSegment(file, entry.Length, SegmentMaps.Open(context, file, entry));
        }
        finally
        {
            file.Release();
        }
    }

    /// <summary>The manifest already says which of these frames are dead, and what they killed.</summary>
    private static void ReadRecordedFrames(StorageContext context, SegmentView active)
    {
        var segment = (OpenSegment)active.Segment;
        BucketKeyReader readKeys = context.Keys.CreateReader();
        var keys = new Buffer<BucketKey>();
        for (var frames = new FrameReader(segment.File.File, segment.File.Salt, SegmentHeader.LengthOf(context.Identity), active.Length); frames.MoveToNextItem();)
        {
            readKeys(frames.Frame, keys);
            segment.Add(frames.Head, frames.Offset, keys.Span);
        }
    }
}
