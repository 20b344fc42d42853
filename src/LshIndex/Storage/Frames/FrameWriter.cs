using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>Appends frames to a segment file through a buffer. One thread at a time.</summary>
internal sealed class FrameWriter(IFile file, long salt, long length)
{
    private const int FlushSize = 1 << 20;

    private Buffer<byte> _pending = new();
    private long _written = length;

    /// <summary>The bytes handed to the operating system. Safe to read from any thread.</summary>
    public long Written => Volatile.Read(ref _written);

    public long Length => _written + _pending.Count;

    /// <summary>Creates a segment file that holds its header, and returns a writer for it. Neither the file nor its name is synced.</summary>
    public static FrameWriter Begin(IFile file, IndexIdentity identity, long number)
    {
        byte[] header = SegmentHeader.Encode(identity, number);
        file.Write(0, header);
        return new FrameWriter(file, identity.SaltOf(number), header.Length);
    }

    /// <summary>Returns the stamped head, valid until the next call.</summary>
    public FrameHead Append(Frame frame, long sequence)
    {
        if (_pending.Count >= FlushSize)
        {
            Flush();
        }

        (long offset, int start) = (Length, _pending.Count);
        _pending.Add(frame.Head.Bytes);
        _pending.Add(frame.StoredContent);
        FrameHead.Stamp(_pending.Span[start..], sequence, salt, offset);
        return FrameHead.At(_pending.Span[start..]);
    }

    /// <summary>Ends a batch and hands it to the operating system.</summary>
    /// <param name="syncedLength">How much of the file is known to be on the disk.</param>
    public void Commit(long syncedLength)
    {
        (long offset, int start) = (Length, _pending.Count);
        Frame.Encode(_pending, FrameKind.Commit, [], [], [], compress: false);
        FrameHead.Stamp(_pending.Span[start..], syncedLength, salt, offset);
        Flush();
    }

    /// <summary>Bytes past <see cref="Written"/>, which only the appending thread can know of.</summary>
    public ReadOnlySpan<byte> Pending(long offset, int count) => _pending.Span.Slice((int)(offset - _written), count);

    private void Flush()
    {
        file.Write(_written, _pending.Span);
        Volatile.Write(ref _written, Length);
        if (_pending.Count > 4 * FlushSize)
        {
            _pending = new();
        }

        _pending.Clear();
    }
}
