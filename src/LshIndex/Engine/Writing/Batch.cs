using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The atomic batch in progress. Usable only inside <see cref="Writer.Write"/>.</summary>
internal sealed class Batch(SegmentLog log, Telemetry telemetry)
{
    private readonly Buffer<int> _scratch = new();
    private long _deadBytes;

    /// <summary>The index with this batch's writes so far.</summary>
    public Snapshot View => log.View;

    public FrameRef? Find(ReadOnlySpan<byte> key) => View.Find(key, _scratch);

    /// <summary>Applies an upsert or a delete, and says whether its key had an item. Deleting nothing writes nothing.</summary>
    public bool Apply(PreparedFrames frames, int index)
    {
        Frame frame = frames.FrameAt(index);
        FrameRef? replaced = Find(frame.Head.Key);
        if (replaced is FrameRef old)
        {
            _deadBytes += View.Head(old).FrameLength;
        }

        if (replaced is not null || frame.Head.Kind == FrameKind.Upsert)
        {
            Append(frame, frames.KeysAt(index), replaced);
        }

        return replaced is not null;
    }

    /// <summary>Applies an upsert whose key is known to have no item.</summary>
    public void Insert(PreparedFrames frames, int index) => Append(frames.FrameAt(index), frames.KeysAt(index), null);

    /// <summary>The bytes of the items replaced or deleted since the last call.</summary>
    public long TakeDeadBytes() => Interlocked.Exchange(ref _deadBytes, 0);

    private void Append(Frame frame, ReadOnlySpan<BucketKey> keys, FrameRef? replaced)
    {
        log.Append(frame, keys, replaced);
        telemetry.CountWrite();
    }
}
