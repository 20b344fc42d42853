namespace LshIndex.Documents.Limits;

/// <summary>Checks the budget as a parser reads. Disposal leaves the source open, and ends all use of it.</summary>
/// <param name="source">The document, or a part of it.</param>
/// <param name="budget">Checked every few reads.</param>
/// <param name="isPart">Whether the source is unpacked from the document, so that its failures are the document's.</param>
internal sealed class WatchedStream(Stream source, Budget budget, bool isPart = false) : Stream
{
    private const int BytesBetweenChecks = 4096;

    private readonly Lock _lock = new();
    private int _unchecked;
    private bool _isDisposed;

    public override bool CanRead => true;

    public override bool CanSeek => source.CanSeek;

    public override bool CanWrite => false;

    public override long Length => source.Length;

    public override long Position
    {
        get => source.Position;
        set => Seek(value, SeekOrigin.Begin);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 0 ? -1 : value;
    }

    public override int Read(Span<byte> buffer)
    {
        if ((_unchecked += Math.Min(buffer.Length, BytesBetweenChecks)) >= BytesBetweenChecks)
        {
            _unchecked = 0;
            budget.Check();
        }

        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            try
            {
                return source.Read(buffer);
            }
            catch (Exception error) when (!isPart && error is not DocumentException)
            {
                budget.SourceFailure ??= error;
                throw;
            }
        }
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            return source.Seek(offset, origin);
        }
    }

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    // A parser that was given up on may still be running on its own thread.
    protected override void Dispose(bool disposing)
    {
        lock (_lock)
        {
            _isDisposed = true;
        }

        base.Dispose(disposing);
    }
}
