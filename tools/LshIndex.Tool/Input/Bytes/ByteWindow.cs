namespace LshIndex.Tool.Input.Bytes;

/// <summary>A forward view of a stream that lets a reader look at bytes before it takes them. Owns the stream.</summary>
internal sealed class ByteWindow(Stream source, int size = ByteWindow.DefaultSize) : ReadOnlyStream
{
    public const int DefaultSize = 256 << 10;

    /// <summary>The most bytes that one saved record may take: the item limit of 64 MiB, and room for escapes and other fields.</summary>
    public const int RecordLimit = 80 << 20;

    public const string OverLimit = "The record is over the limit of 64 MiB an item.";

    private byte[] _buffer = GC.AllocateUninitializedArray<byte>(size);
    private int _start;
    private int _end;

    /// <summary>The bytes read and not yet taken. Valid until the next fill.</summary>
    public ReadOnlySpan<byte> Bytes => _buffer.AsSpan(_start, _end - _start);

    /// <summary>How many bytes have been taken.</summary>
    public long Offset { get; private set; }

    /// <summary>Whether the stream has ended, so that <see cref="Bytes"/> is all that is left.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Whether <see cref="Bytes"/> has reached <see cref="RecordLimit"/>. Some must be taken before the next fill.</summary>
    public bool IsFull => _end - _start >= RecordLimit;

    public void Take(int count)
    {
        _start += count;
        Offset += count;
    }

    /// <summary>Reads once, so that it waits for no more than is needed. False at the end of the stream.</summary>
    public bool Fill()
    {
        if (HasEnded)
        {
            return false;
        }

        MakeRoom();
        int read = source.Read(_buffer, _end, _buffer.Length - _end);
        _end += read;
        HasEnded = read == 0;
        return !HasEnded;
    }

    /// <summary>Reads until <paramref name="count"/> bytes are in view. False if the stream ends first.</summary>
    public bool Fill(int count)
    {
        while (_end - _start < count)
        {
            if (!Fill())
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Takes bytes up to an offset, or to the end of the stream if that comes first.</summary>
    /// <returns>The last byte taken, or -1 if there was none.</returns>
    public int CopyUpTo(long offset, Stream destination)
    {
        int last = -1;
        while (Offset < offset && Fill(1))
        {
            ReadOnlySpan<byte> part = Bytes[..(int)Math.Min(Bytes.Length, offset - Offset)];
            destination.Write(part);
            last = part[^1];
            Take(part.Length);
        }

        return last;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        Fill(1);
        int count = Math.Min(buffer.Length, _end - _start);
        Bytes[..count].CopyTo(buffer);
        Take(count);
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }

    private void MakeRoom()
    {
        int held = _end - _start;
        if (held > 0 && _end < _buffer.Length)
        {
            return;
        }

        byte[] target = held < _buffer.Length ? _buffer : GC.AllocateUninitializedArray<byte>(held < RecordLimit / 8 ? held * 4 : RecordLimit);
        Bytes.CopyTo(target);
        (_buffer, _start, _end) = (target, 0, held);
    }
}
