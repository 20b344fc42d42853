using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>A segment file, and how much of it is on the disk. One thread at a time syncs it while another appends.</summary>
/// <param name="file">The file.</param>
/// <param name="length">Its length, which its creator puts on the disk.</param>
/// <param name="flushes">False in a temporary index, where what is written counts as synced.</param>
internal sealed class GrowingFile(IFile file, long length, bool flushes)
{
    private long _written = length, _synced = length;

    public long Written
    {
        get => Volatile.Read(ref _written);
        set => Volatile.Write(ref _written, value);
    }

    public long Synced => Volatile.Read(ref _synced);

    public void Sync()
    {
        long written = Written;
        if (written == _synced)
        {
            return;
        }

        try
        {
            if (flushes)
            {
                file.Sync();
            }

            Volatile.Write(ref _synced, written);
        }
        catch
        {
            IndexFolder.BestEffort(() => WriteAgain(_synced, Written));
            throw;
        }
    }

    /// <summary>
    /// Linux marks pages clean when their write-back fails. The next writer would find them in the cache, sync, and build on
    /// bytes that never reached the disk. Writing them again makes that sync cover them.
    /// </summary>
    private void WriteAgain(long offset, long end)
    {
        var buffer = new byte[1 << 16];
        Span<byte> Room() => buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - offset));
        for (int read; offset < end && (read = file.Read(offset, Room())) > 0; offset += read)
        {
            file.Write(offset, buffer.AsSpan(0, read));
        }
    }
}
