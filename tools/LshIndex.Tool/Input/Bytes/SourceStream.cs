namespace LshIndex.Tool.Input.Bytes;

/// <summary>The bytes of a file or pipe as saved: counted, copied if they must be read twice, and given up on cancellation.</summary>
/// <param name="source">Owned, unless it is standard input.</param>
/// <param name="ownsSource">Whether disposal closes the source.</param>
/// <param name="copy">Receives every byte read. Owned.</param>
/// <param name="cancellation">Ends a read, even one that waits on a silent pipe.</param>
internal sealed class SourceStream(Stream source, bool ownsSource, Stream? copy, CancellationToken cancellation) : ReadOnlyStream
{
    private readonly bool _mayWait = !source.CanSeek;

    public long BytesRead { get; private set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        cancellation.ThrowIfCancellationRequested();
        int read = _mayWait ? ReadOnAnotherThread(buffer, offset, count) : source.Read(buffer, offset, count);
        copy?.Write(buffer, offset, read);
        BytesRead += read;
        return read;
    }

    protected override void Dispose(bool disposing)
    {
        copy?.Dispose();
        if (ownsSource)
        {
            source.Dispose();
        }

        base.Dispose(disposing);
    }

    // A read from a pipe cannot be interrupted, so it is abandoned instead.
    private int ReadOnAnotherThread(byte[] buffer, int offset, int count)
    {
        Task<int> reading = Task.Run(() => source.Read(buffer, offset, count));
        return reading.WaitAsync(cancellation).GetAwaiter().GetResult();
    }
}
