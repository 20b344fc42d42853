namespace LshIndex.Storage;

internal enum FrameState
{
    Intact,

    /// <summary>The head is intact, so the key and the frame's length are known.</summary>
    BadContent,

    /// <summary>No frame begins here.</summary>
    Unreadable,
}

/// <summary>Walks a stretch of a segment file frame by frame. It trusts no length before its checksum, and finds its way past damage.</summary>
internal sealed class FrameReader(IFile file, long salt, long start, long end, CancellationToken cancellation = default)
{
    private const int WindowSize = 256 << 10;

    private byte[] _window = [];
    private long _windowStart;
    private int _windowLength;

    /// <summary>Where the current frame, or the unreadable stretch, begins.</summary>
    public long Offset { get; private set; }

    /// <summary>Where it ends.</summary>
    public long End { get; private set; } = start;

    public FrameState State { get; private set; }

    /// <summary>Unless the state is <see cref="FrameState.Unreadable"/>. Valid until the next move.</summary>
    public FrameHead Head => FrameHead.At(Bytes(Offset, FrameHead.LengthAt(Bytes(Offset, FrameHead.FixedSize))));

    /// <summary>When the state is <see cref="FrameState.Intact"/>. Valid until the next move.</summary>
    public Frame Frame => Frame.At(Bytes(Offset, (int)(End - Offset)));

    public static IndexDamagedException Damage(string path, long offset) => new(path, $"fails its checksum at offset {offset}");

    public bool MoveNext()
    {
        Offset = End;
        if (Offset >= end)
        {
            return false;
        }

        if (!HeadIsIntact(Offset))
        {
            do
            {
                End++;
            }
            while (End < end && !HeadIsIntact(End));
            State = FrameState.Unreadable;
            return true;
        }

        int length = Head.FrameLength;
        End = Math.Min(Offset + length, end);
        State = Bytes(Offset, length).Length == length && Frame is var frame && frame.Head.Covers(frame.StoredContent) ? FrameState.Intact : FrameState.BadContent;
        return true;
    }

    /// <summary>Moves to the next upsert or delete, where any bad frame is damage.</summary>
    public bool MoveToNextItem()
    {
        while (MoveNext())
        {
            if (State != FrameState.Intact)
            {
                throw Damage(file.Path, Offset);
            }

            if (Head.Kind != FrameKind.Commit)
            {
                return true;
            }
        }

        return false;
    }

    private bool HeadIsIntact(long offset)
    {
        ReadOnlySpan<byte> fields = Bytes(offset, FrameHead.FixedSize);
        if (fields.Length < FrameHead.FixedSize || !FrameHead.IsPlausible(fields))
        {
            return false;
        }

        int length = FrameHead.LengthAt(fields);
        ReadOnlySpan<byte> head = Bytes(offset, length);
        return head.Length == length && new FrameHead(head).IsIntact(salt, offset);
    }

    /// <summary>Shorter than asked for where the stretch or the file ends.</summary>
    private ReadOnlySpan<byte> Bytes(long offset, int length)
    {
        length = (int)Math.Min(length, end - offset);
        if (offset < _windowStart || offset + length > _windowStart + _windowLength)
        {
            cancellation.ThrowIfCancellationRequested();
            int wanted = (int)Math.Min(Math.Max(length, WindowSize), end - offset);
            if (_window.Length < wanted)
            {
                _window = GC.AllocateUninitializedArray<byte>(wanted);
            }

            _windowStart = offset;
            _windowLength = file.Read(offset, _window.AsSpan(0, wanted));
        }

        int at = (int)(offset - _windowStart);
        return _window.AsSpan(at, Math.Min(length, _windowLength - at));
    }
}
