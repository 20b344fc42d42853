using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// The one writer of an index's active segment and manifest. A change happens under <see cref="Lock"/> and ends by publishing
/// a snapshot. Nothing waits for the disk under the lock: <see cref="Sync"/> follows behind, manifests included.
/// The first failure is final: memory may then be ahead of the disk, and only reopening can tell how far.
/// </summary>
internal sealed class SegmentLog : IDisposable
{
    private readonly StorageContext _context;
    private readonly SnapshotSource _snapshots;
    private readonly bool _flushes;
    private Manifest _manifest;
    private FrameWriter _frames;
    private Snapshot? _draft;
    private long _nextNumber;
    private long _recordedLength, _endOfCommitBeforeLast, _endOfLastCommit;
    private Exception? _failure;
    private bool _closed;

    /// <summary>Takes over from whatever stopped last: cuts a torn tail, makes the rest durable, and clears leftovers.</summary>
    public SegmentLog(StorageContext context, Manifest manifest, SnapshotSource snapshots, Threads threads, bool flushes)
    {
        (_context, _manifest, _snapshots, _flushes) = (context, manifest, snapshots, flushes);

        // Past the leftovers too, in case one cannot be deleted.
        _nextNumber = Math.Max(manifest.NextNumber, context.Folder.HighestNumber() + 1);
        SegmentView active = snapshots.Current.Active;
        Recovery.Run(context, manifest, active);
        Sync = new GroupSync(threads, new GrowingFile(active.Segment.File.File, active.Length, flushes), NoteSyncedLength, Fail);
        _frames = new FrameWriter(active.Segment.File.File, active.Segment.File.Salt, active.Length);
        Follow((OpenSegment)active.Segment);
    }

    public Lock Lock { get; } = new();

    public GroupSync Sync { get; }

    public Exception? Failure => Volatile.Read(ref _failure);

    /// <summary>Under the lock: the index with the frames appended so far, committed or not.</summary>
    public Snapshot View => _draft ?? _snapshots.Current;

    public bool HasUncommittedFrames => _draft is not null;

    public long ReserveNumber() => Interlocked.Increment(ref _nextNumber) - 1;

    public void ThrowIfUnwritable()
    {
        if (_closed)
        {
            throw SnapshotSource.Closed();
        }

        if (Failure is Exception failure)
        {
            throw Refusal(failure);
        }
    }

    /// <summary>Refuses all further writes. Returns the error to throw.</summary>
    public Exception Fail(Exception cause)
    {
        if (Interlocked.CompareExchange(ref _failure, cause, null) is null)
        {
            _context.Events.Raise(IndexEventKind.WriteFailed, Refusal(cause).Message, cause);
        }

        return cause is IndexException ? cause : Refusal(cause);
    }

    /// <summary>Under the lock: appends a frame to the batch in progress.</summary>
    /// <param name="frame">An upsert or a delete.</param>
    /// <param name="keys">Its buckets.</param>
    /// <param name="replaced">The live item of its key in <see cref="View"/>.</param>
    public void Append(Frame frame, ReadOnlySpan<BucketKey> keys, FrameRef? replaced)
    {
        _draft ??= _snapshots.Current.Draft();
        long offset = _frames.Length;
        _draft.Apply(_frames.Append(frame, _draft.NextSequence), offset, keys, replaced);
    }

    /// <summary>Under the lock: hands the batch to the operating system and shows it to readers. Returns the ticket that covers all they can see.</summary>
    public long Commit()
    {
        if (_draft is null)
        {
            return Sync.LatestTicket;
        }

        WriteCommit();
        Volatile.Write(ref _endOfCommitBeforeLast, Interlocked.Exchange(ref _endOfLastCommit, _frames.Length));
        _snapshots.Publish(_draft.Finish(_frames.Length));
        _draft = null;
        return Sync.Wrote(_frames.Length, isCommit: true);
    }

    /// <summary>Under the lock, when a batch that has appended frames cannot be completed. Returns the error to throw.</summary>
    public Exception Abandon(Exception cause)
    {
        _draft = null;
        return Fail(cause);
    }

    /// <summary>
    /// Under the lock: ends the active segment, which then waits to be sealed, and starts a new one. The new one takes
    /// writes at once, and the next flush puts it in the manifest.
    /// </summary>
    /// <param name="withBucketFile">Whether the ended segment is to get a bucket file.</param>
    /// <param name="expectAsMany">Whether the new segment will probably grow as large.</param>
    public void Roll(bool withBucketFile, bool expectAsMany) => Change(() =>
    {
        Snapshot current = _snapshots.Current;
        var ended = (OpenSegment)current.Active.Segment;
        var file = SegmentFile.Create(_context, ReserveNumber());
        var segment = new OpenSegment(file, _context, expectAsMany ? ended : null);
        file.Release();
        try
        {
            var frames = FrameWriter.Begin(file.File, _context.Identity, file.Number);
            SegmentView[] views =
                [.. current.Views[..^1], current.Active with { HasBucketFile = withBucketFile },
                    new(segment, 0, frames.Length, DeadSet.Empty, false)];
            Manifest manifest = NextManifest(views);
            file.SetObsolete(false);
            Sync.Enqueue(() => NameNewSegment(file.File, manifest), new GrowingFile(file.File, frames.Length, _flushes));
            _snapshots.Publish(new Snapshot(views, manifest.NextSequence));
            (ended.Writer, _frames) = (null, frames);
            Follow(segment);
        }
        finally
        {
            segment.Release();
        }
    });

    /// <summary>Swaps an ended segment for its sealed form. The manifest does not tell them apart.</summary>
    public void Replace(Segment ended, SealedSegment sealedForm)
    {
        lock (Lock)
        {
            Snapshot current = _snapshots.Current;
            _snapshots.Publish(new Snapshot(current.Views.ToArray().Select(view => view.Segment == ended ? view with { Segment = sealedForm } : view), current.NextSequence));
        }
    }

    /// <summary>Swaps the inputs of a merge for its output, durably. The caller holds the inputs, and their files go with the last holder.</summary>
    public void Replace(SegmentMerge merge, SegmentView? output)
    {
        lock (Lock)
        {
            Change(() =>
            {
                SegmentView[] views = _snapshots.Current.Views.ToArray();
                int first = Array.FindIndex(views, view => view.Segment == merge.Inputs[0].Segment), end = first + merge.Inputs.Count;
                SegmentView[] merged = output is SegmentView written ? [merge.CatchUp(written, views.AsSpan(first..end))] : [];
                output?.Segment.File.SetObsolete(false);
                views = [.. views[..first], .. merged, .. views[end..]];
                Record(views);
                _snapshots.Publish(new Snapshot(views, _manifest.NextSequence));
            });
        }

        Sync.SyncNow();
        foreach (SegmentView input in merge.Inputs)
        {
            input.Segment.File.SetObsolete(true);
        }
    }

    /// <summary>Records the length of the active segment, so that damage up to its very end can be told from a torn write.</summary>
    public void Checkpoint()
    {
        lock (Lock)
        {
            Change(() =>
            {
                Snapshot current = _snapshots.Current;
                if (current.Active.Length != _manifest.Segments[^1].Length)
                {
                    Record(current.Views.ToArray());
                }
            });
        }

        Sync.SyncNow();
    }

    public void Dispose()
    {
        lock (Lock)
        {
            _closed = true;
        }

        // After a failed write, earlier commits can still be saved. A failure here has been reported as an event.
        Threads.Survive(Sync.SyncNow);
        Sync.Dispose();
    }

    private IndexException Refusal(Exception cause) =>
        new($"The index '{_context.Folder.Path}' refuses writes until it is reopened, because one failed: {cause.Message}", cause);

    private void Change(Action change)
    {
        ThrowIfUnwritable();
        try
        {
            change();
        }
        catch (Exception error)
        {
            throw Fail(error);
        }
    }

    private void Follow(OpenSegment segment)
    {
        segment.Writer = _frames;
        _recordedLength = _endOfCommitBeforeLast = _endOfLastCommit = 0;
    }

    private Manifest NextManifest(SegmentView[] views) => _manifest = new Manifest(
        _context.Identity, _manifest.Generation + 1, Volatile.Read(ref _nextNumber), _snapshots.Current.NextSequence,
        Array.ConvertAll(views, view => view.ToManifest()));

    /// <summary>
    /// The manifest goes to the disk after the writes so far, so it never records a death whose cause could be lost.
    /// </summary>
    private void Record(SegmentView[] views)
    {
        Manifest manifest = NextManifest(views);
        Sync.Enqueue(() => manifest.Write(_context.Folder));
    }

    private void NameNewSegment(IFile file, Manifest manifest)
    {
        file.Sync();
        _context.Folder.Files.SyncFolder(_context.Folder.Path);
        manifest.Write(_context.Folder);
    }

    private void WriteCommit()
    {
        long synced = Sync.SyncedLength;
        _frames.Commit(synced);
        Volatile.Write(ref _recordedLength, synced);
    }

    /// <summary>
    /// A commit records the length synced before it, which under load falls short of the commit before. An empty commit makes up
    /// for that after a flush, or damage to commits other than the last would pass for a torn write after a crash.
    /// </summary>
    private void NoteSyncedLength()
    {
        if (Volatile.Read(ref _recordedLength) >= Math.Min(Volatile.Read(ref _endOfCommitBeforeLast), Sync.SyncedLength))
        {
            return;
        }

        lock (Lock)
        {
            try
            {
                if (!_closed && Failure is null)
                {
                    WriteCommit();
                    _snapshots.Publish(_snapshots.Current.Draft().Finish(_frames.Length));
                    Sync.Wrote(_frames.Length, isCommit: false);
                }
            }
            catch (Exception error)
            {
                Fail(error);
            }
        }
    }
}
