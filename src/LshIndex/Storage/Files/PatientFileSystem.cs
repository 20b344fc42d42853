namespace LshIndex.Storage;

/// <summary>Waits out the moments for which a virus scanner, an indexer or a reader keeps Windows from touching a file.</summary>
/// <param name="files">Does the work.</param>
/// <param name="pause">Sleeps for some milliseconds.</param>
internal sealed class PatientFileSystem(IFileSystem files, Action<int> pause) : IFileSystem
{
    public const int SharingViolation = unchecked((int)0x80070020);

    private const int AccessDenied = unchecked((int)0x80070005);
    private const int LockViolation = unchecked((int)0x80070021);
    private const int FileIsMapped = unchecked((int)0x800704C8);

    // In milliseconds. A refused delete is tried again later, and a lock is usually refused because it is really held.
    private const int LongWait = 3000, ShortWait = 100, LongestPause = 50;

    public bool FolderExists(string path) => files.FolderExists(path);

    public void CreateFolder(string path) => files.CreateFolder(path);

    public void DeleteEmptyFolder(string path) => Retry(ShortWait, () => files.DeleteEmptyFolder(path));

    public string[] List(string folder) => files.List(folder);

    public IFile? TryOpen(string path, bool writable) => Retry(LongWait, () => files.TryOpen(path, writable));

    public IFile Create(string path) => Retry(LongWait, () => files.Create(path));

    public void Move(string source, string destination) => Retry(LongWait, () => files.Move(source, destination));

    public void Delete(string path) => Retry(ShortWait, () => files.Delete(path));

    public void SyncFolder(string folder) => files.SyncFolder(folder);

    public IFileLock? TryLock(string path) => Retry(ShortWait, () => files.TryLock(path), held => held is null);

    private void Retry(int patience, Action call) => Retry(patience, () =>
    {
        call();
        return true;
    });

    private T Retry<T>(int patience, Func<T> call, Func<T, bool>? isRefusal = null)
    {
        for (int next = 1; patience > 0; patience -= next, next = Math.Min(2 * next, LongestPause))
        {
            try
            {
                T result = call();
                if (isRefusal?.Invoke(result) != true)
                {
                    return result;
                }
            }
            catch (Exception error) when (error.HResult is AccessDenied or SharingViolation or LockViolation or FileIsMapped)
            {
                // The last attempt throws.
            }

            pause(next);
        }

        return call();
    }
}
