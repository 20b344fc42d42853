using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Writes the surviving frames of a run of neighbouring segments as one sealed segment, in their order. It holds only those segments.</summary>
internal sealed class SegmentMerge : IDisposable
{
    // Syncing as it goes keeps one huge flush from stalling the writers' own.
    private const long BytesASync = 64 << 20;

    private readonly SegmentView[] _inputs;
    private readonly List<(Segment Segment, Survivors Survivors)> _sources = [];
    private readonly int _count;

    /// <summary>Chooses the survivors: the live items, and the deletes whose keys a segment before the run still holds.</summary>
    public SegmentMerge(Snapshot snapshot, int first, int length)
    {
        _inputs = snapshot.Views.Slice(first, length).ToArray();
        var scratch = new Buffer<int>();
        foreach (SegmentView input in _inputs)
        {
            bool mayKeepDeletes = first > 0 && input.Dead.DeleteBytes > 0;
            var survivors = new Survivors(input.Count, _count, ordinal =>
                !input.Dead.Contains(ordinal)
                || (mayKeepDeletes && input.Segment.Head(ordinal) is { Kind: FrameKind.Delete } head && snapshot.FindNewest(head.Key, first, scratch) is not null));
            _sources.Add((input.Segment, survivors));
            _count += survivors.Count;
        }

        Array.ForEach(_inputs, input => input.Segment.Retain());
    }

    public IReadOnlyList<SegmentView> Inputs => _inputs;

    /// <summary>
    /// Writes the segment and its maps durably; null when nothing survives. The caller holds the result,
    /// whose files are deleted on release unless a manifest has come to name them.
    /// </summary>
    public SegmentView? Write(StorageContext target, long number, bool withBucketFile, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        if (_count == 0)
        {
            return null;
        }

        var file = SegmentFile.Create(target, number);
        SealedSegment? output = null;
        try
        {
            var deletes = DeadSet.Empty.Copy();
            var writer = FrameWriter.Begin(file.File, target.Identity, number);
            long start = writer.Length;
            var lengths = new int[_count];
            var pacer = new ProgressPacer(_count, progress, cancellation);
            CopyFrames(file.File, writer, lengths, deletes, pacer);
            writer.Commit(writer.Length);
            file.File.Sync();
            target.Folder.Files.SyncFolder(target.Folder.Path);
            var maps = SegmentMaps.Build(target, file, writer.Length, _count, withBucketFile, builder =>
            {
                foreach (int length in lengths)
                {
                    builder.AddOffset(start);
                    start += length;
                }

                new TableMerger(_sources).WriteTables(builder, target.Tables, cancellation);
            });
            output = new SealedSegment(file, writer.Length, maps);
            pacer.Finish();
            return new SegmentView(output, _count, writer.Length, deletes, withBucketFile);
        }
        catch
        {
            output?.Release();
            throw;
        }
        finally
        {
            file.Release();
        }
    }

    /// <summary>The output, with the deaths that its inputs have seen since the survivors were chosen.</summary>
    public SegmentView CatchUp(SegmentView output, ReadOnlySpan<SegmentView> inputsNow)
    {
        DeadSet dead = output.Dead.Copy();
        for (int i = 0; i < _inputs.Length; i++)
        {
            foreach (int ordinal in inputsNow[i].Dead.Except(_inputs[i].Dead))
            {
                dead.Add(_sources[i].Survivors.NewOrdinal(ordinal), _inputs[i].Segment.Head(ordinal));
            }
        }

        return output with { Dead = dead };
    }

    public void Dispose() => Array.ForEach(_inputs, input => input.Segment.Release());

    private void CopyFrames(IFile file, FrameWriter writer, int[] lengths, DeadSet deletes, ProgressPacer pacer)
    {
        var scratch = new Buffer<byte>();
        long synced = 0;
        for (int i = 0; i < _inputs.Length; i++)
        {
            for (int ordinal = 0; ordinal < _inputs[i].Count; ordinal++)
            {
                int copy = _sources[i].Survivors.NewOrdinal(ordinal);
                if (copy < 0)
                {
                    continue;
                }

                Frame frame = _inputs[i].Segment.Read(ordinal, scratch);
                pacer.Advance(frame.Head.FrameLength);
                lengths[copy] = writer.Append(frame, frame.Head.Sequence).FrameLength;
                if (frame.Head.Kind == FrameKind.Delete)
                {
                    deletes.Add(copy, frame.Head);
                }

                if (writer.Written - synced >= BytesASync)
                {
                    file.Sync();
                    synced = writer.Written;
                }
            }
        }
    }
}
