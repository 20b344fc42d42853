namespace LshIndex.Storage;

/// <summary>For salvage: reads a file with bad sectors, which come out as zeros and so fail their frames' checksums.</summary>
internal sealed class ForgivingFile(IFile file) : IFile
{
    private const int SectorSize = 4096;

    public string Path => file.Path;

    public long Length => file.Length;

    public int Read(long offset, Span<byte> buffer)
    {
        buffer = buffer[..(int)Math.Clamp(Length - offset, 0, buffer.Length)];
        if (!TryRead(offset, buffer))
        {
            for (int done = 0, size; done < buffer.Length; done += size)
            {
                size = Math.Min(SectorSize - (int)((offset + done) % SectorSize), buffer.Length - done);
                TryRead(offset + done, buffer.Slice(done, size));
            }
        }

        return buffer.Length;
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes) => throw new NotSupportedException();

    public void Truncate(long length) => throw new NotSupportedException();

    public void Sync() => throw new NotSupportedException();

    public IMapping Map() => throw new NotSupportedException();

    public void Dispose() => file.Dispose();

    private bool TryRead(long offset, Span<byte> buffer)
    {
        try
        {
            buffer[file.Read(offset, buffer)..].Clear();
            return true;
        }
        catch (IOException)
        {
            buffer.Clear();
            return false;
        }
    }
}
