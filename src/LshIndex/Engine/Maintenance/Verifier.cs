using LshIndex.Concurrency;
using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Checks every byte of an index, and that the bucket maps and the lists of dead frames follow from the segments. It writes nothing.</summary>
internal sealed class Verifier(StorageContext context, Manifest manifest, IProgress<IndexProgress>? progress, CancellationToken cancellation)
{
    private readonly List<string> _problems = [], _notes = [];
    private readonly ProgressPacer _pacer =
        new(2 * manifest.Segments.Sum(segment => (long)segment.Count), progress, cancellation);
    private long _bytes;

    public static VerifyReport Verify(IndexFolder folder, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var interruption = Interruption.By(cancellation);
        folder.ThrowIfNoIndex();
        try
        {
            while (true)
            {
                var manifest = Manifest.Read(folder);
                StorageContext context = SchemeBinding.ContextFor(folder, manifest.Identity, SchemeBinding.Restore(folder, manifest.Identity), new IndexOptions(), access: null);
                if (new Verifier(context, manifest, progress, cancellation).Run() is VerifyReport report)
                {
                    return report;
                }
            }
        }
        catch (IndexDamagedException damage)
        {
            return new VerifyReport { Problems = [damage.Problem] };
        }
    }

    /// <summary>Null when a writer replaced files before they could be opened.</summary>
    private VerifyReport? Run()
    {
        // The files are held from here on, so that a writer's compaction cannot take them away.
        Snapshot? snapshot = null;
        IndexDamagedException? loadFailure = Damage(() => snapshot = SnapshotLoader.Load(context, manifest));
        using (snapshot)
        {
            if (loadFailure is not null && Manifest.Read(context.Folder).Generation != manifest.Generation)
            {
                return null;
            }

            for (int i = 0; i < manifest.Segments.Count; i++)
            {
                ManifestSegment entry = manifest.Segments[i];
                Report(Damage(() => CheckSegment(entry, snapshot?.Views[i].Segment, isActive: i == manifest.Segments.Count - 1), context.Folder.SegmentPath(entry.Number)));
            }

            Report(_problems.Count > 0 ? null : loadFailure ?? Damage(() => CheckDeadFrames(snapshot!)));
        }

        _notes.AddRange(context.Folder.Leftovers(manifest).Select(path => $"'{path}' is left over, or is being written."));
        _pacer.Finish();
        return new VerifyReport { Bytes = _bytes + manifest.ToBytes().Length, Problems = _problems, Notes = _notes };
    }

    private IndexDamagedException? Damage(Action check, string? path = null)
    {
        try
        {
            check();
            return null;
        }
        catch (IndexDamagedException damage)
        {
            return damage;
        }
        catch (IOException error) when (error is not IndexException)
        {
            return new IndexDamagedException(path ?? context.Folder.Path, $"cannot be read ({error.Message})");
        }
    }

    private static ulong HashOf(int table, ulong entry) => Mixer.Combine(Mixer.Mix((ulong)table), entry);

    private void Report(IndexDamagedException? damage)
    {
        if (damage is not null)
        {
            _problems.Add(damage.Problem);
        }
    }

    private void CheckSegment(ManifestSegment entry, Segment? held, bool isActive)
    {
        held?.Retain();
        Segment segment = held ?? SnapshotLoader.Open(context, entry, isActive);
        try
        {
            ulong expected = CheckFrames(segment.File, entry);
            if (segment is SealedSegment { Maps.HasFile: true } mapped)
            {
                CheckMaps(mapped, entry, expected);
            }
            else if (isActive)
            {
                CheckTail(segment.File, entry.Length);
            }
        }
        finally
        {
            segment.Release();
        }
    }

    /// <summary>Returns the sum of the hashes of all that the segment's maps should hold.</summary>
    private ulong CheckFrames(SegmentFile file, ManifestSegment entry)
    {
        BucketKeyReader readKeys = context.Keys.CreateReader();
        (var keys, var content, ulong sum, int ordinal) = (new Buffer<BucketKey>(), new Buffer<byte>(), 0UL, 0);
        for (var frames = new FrameReader(file.File, file.Salt, SegmentHeader.LengthOf(context.Identity), entry.Length); frames.MoveToNextItem(); ordinal++)
        {
            Frame frame = frames.Frame;
            _pacer.Advance(frame.Head.FrameLength);
            _ = frame.Content(content);
            readKeys(frame, keys);
            sum += HashOf(PageLayout.OffsetsTable, Mixer.Mix((ulong)frames.Offset) + (ulong)ordinal);
            sum += HashOf(BucketProbe.KeyTable, BucketEntry.Of(BucketProbe.FingerprintOf(frame.Head.Key), ordinal));
            foreach (BucketKey key in keys.Span)
            {
                sum += HashOf(BucketProbe.TableOf(key.Band), BucketEntry.Of(key.Fingerprint, ordinal));
            }
        }

        _bytes += entry.Length;
        return ordinal == entry.Count ? sum : throw new IndexDamagedException(file.File.Path, $"holds {ordinal} frames instead of {entry.Count}");
    }

    private void CheckTail(SegmentFile file, long recorded)
    {
        long length = file.File.Length, torn = length - LogTail.CommittedLength(file.File, file.Salt, recorded, length);
        _bytes += length - recorded;
        if (torn > 0)
        {
            _notes.Add($"'{file.File.Path}' ends in {torn} bytes of an unfinished write.");
        }
    }

    private void CheckMaps(SealedSegment segment, ManifestSegment entry, ulong expected)
    {
        string path = context.Folder.BucketsPath(entry.Number);
        _bytes += segment.Maps.FileLength;
        if (segment.Maps.Check(cancellation) is BucketFileException fault)
        {
            (segment.Maps.FileExists ? _problems : _notes).Add($"'{path}' {fault.Fault}. Nothing is lost: it is rebuilt from its segment when needed, or by compacting.");
            return;
        }

        ulong sum = 0;
        for (int ordinal = 0; ordinal < entry.Count; ordinal++)
        {
            sum += HashOf(PageLayout.OffsetsTable, Mixer.Mix((ulong)segment.Maps.Current.OffsetOf(ordinal)) + (ulong)ordinal);
        }

        var merger = new TableMerger([(segment, new Survivors(entry.Count, 0, _ => true))]);
        for (int table = 0; table < context.Tables; table++)
        {
            merger.Read(table, AddUp, cancellation);

            void AddUp(ReadOnlySpan<ulong> entries)
            {
                foreach (ulong found in entries)
                {
                    sum += HashOf(table, found);
                }
            }
        }

        if (sum != expected)
        {
            _problems.Add($"'{path}' does not agree with its segment. Delete it, and it is rebuilt.");
        }
    }

    private void CheckDeadFrames(Snapshot snapshot)
    {
        var scratch = new Buffer<int>();
        for (int position = 0; position < snapshot.Positions; position++)
        {
            _pacer.Advance(FrameHead.FixedSize);
            FrameRef frame = snapshot.At(position);
            FrameHead head = snapshot.Head(frame);
            bool isNewest = head.Kind == FrameKind.Upsert
                && snapshot.FindNewest(head.Key, snapshot.Views.Length, scratch) == frame;

            // An item that expires dies with no later frame to show for it.
            if (snapshot.IsLive(frame) ? !isNewest : isNewest && !head.IsTimed)
            {
                throw new IndexDamagedException(context.Folder.ManifestPath, "does not agree with the segments on which items are live");
            }
        }
    }
}
