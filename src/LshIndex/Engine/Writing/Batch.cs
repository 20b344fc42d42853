using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The atomic batch in progress. Usable only inside <see cref="Writer.Write"/>.</summary>
internal sealed class Batch(SegmentLog log, SnapshotSource snapshots, Telemetry telemetry)
{
    private readonly Buffer<int> _scratch = new();
    private long _deadBytes, _now;

    /// <summary>The index with this batch's writes so far.</summary>
    public Snapshot View => log.View;

    /// <summary>Fixes the time of the batch, and takes out of its view what has expired.</summary>
    public void Begin()
    {
        _deadBytes += snapshots.Expire();
        _now = snapshots.Expiry?.Now ?? 0;
    }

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
            Append(frames, index, replaced);
        }

        return replaced is not null;
    }

    /// <summary>Applies an upsert whose key is known to have no item.</summary>
    public void Insert(PreparedFrames frames, int index) => Append(frames, index, null);

    /// <summary>The bytes of the items replaced, deleted or expired since the last call.</summary>
    public long TakeDeadBytes() => Interlocked.Exchange(ref _deadBytes, 0);

    private void Append(PreparedFrames frames, int index, FrameRef? replaced)
    {
        Frame frame = frames.FrameAt(index);
        if (frame.Head.IsTimed)
        {
            frames.SetTime(index, TimeFor(frame.Head));
        }

        log.Append(frame, frames.KeysAt(index), replaced);
        telemetry.CountWrite();
    }

    /// <summary>A copy keeps its time. A delete has no age, so it repeats the last time and never starts a run.</summary>
    private WriteTime TimeFor(FrameHead head)
    {
        WriteTime last = View.Positions == 0 ? default : View.Head(View.At(View.Positions - 1)).Time;
        return head.Kind == FrameKind.Delete ? last : last.Next(head.Time == WriteTime.Pending ? _now : head.Time.Ticks);
    }
}
