using Microsoft.Win32.SafeHandles;

namespace LshIndex.Storage;

/// <summary>
/// A lock on a real file. On Unix someone can open the file, lose the processor while its holder deletes it, and then
/// lock a file that no longer has the name. So a holder gives the file a random length before it deletes it, and a
/// lock on such a file counts only if the file that has the name is as long.
/// </summary>
internal sealed class DiskLock(string path, SafeFileHandle handle) : IFileLock
{
    /// <summary>Null when someone holds it, or has just deleted it.</summary>
    public static DiskLock? TryTake(string path)
    {
        try
        {
            return TryTake(path, File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None));
        }
        catch (IOException error) when (MeansLocked(error.HResult))
        {
            return null;
        }
    }

    /// <summary>Takes over a handle that was opened by the path.</summary>
    public static DiskLock? TryTake(string path, SafeFileHandle handle)
    {
        var taken = new DiskLock(path, handle);
        bool isHeld = false;
        try
        {
            isHeld = OperatingSystem.IsWindows() || (Posix.TryLock(handle, path) && taken.HasItsName());
            return isHeld ? taken : null;
        }
        finally
        {
            if (!isHeld)
            {
                taken.Dispose();
            }
        }
    }

    public void DisposeAndDelete()
    {
        using (this)
        {
            if (OperatingSystem.IsWindows())
            {
                // If someone takes it in between, Windows refuses the delete.
                Dispose();
            }
            else
            {
                RandomAccess.SetLength(handle, Random.Shared.Next(1, 1 << 16));
            }

            File.Delete(path);
        }
    }

    public void Dispose()
    {
        if (!handle.IsClosed && !OperatingSystem.IsWindows())
        {
            Posix.Unlock(handle);
        }

        handle.Dispose();
    }

    private static bool MeansLocked(int error) =>
        OperatingSystem.IsWindows() ? error == PatientFileSystem.SharingViolation : Posix.MeansLocked(error);

    private bool HasItsName()
    {
        (long length, var named) = (RandomAccess.GetLength(handle), new FileInfo(path));
        return named.Exists && (length == 0 || length == named.Length);
    }
}
