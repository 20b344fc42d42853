using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace LshIndex.Storage;

/// <summary>What .NET lacks on Unix: an fsync whose failure is reported, an fsync of a folder, and a lock that cannot be configured away.</summary>
internal static partial class Posix
{
    private const int NotPermitted = 1, PermissionDenied = 13, ReadOnlyFileSystem = 30;
    private const int Interrupted = 4;
    private const int InvalidArgument = 22;
    private const int FullSyncOnApple = 51;
    private const int LockExclusiveNow = 2 | 4;
    private const int Unlocked = 8;

    private static bool IsApple => OperatingSystem.IsMacOS() || OperatingSystem.IsIOS();

    private static bool IsLinux => OperatingSystem.IsLinux() || OperatingSystem.IsAndroid();

    private static int NotSupported => IsLinux ? 95 : 45;

    /// <summary>
    /// Whether a file or folder is on a local disk of an Apple system, where a plain fsync stops at the drive's cache.
    /// </summary>
    public static bool NeedsFullSync(string path)
    {
        string? format = null;
        if (IsApple)
        {
            IndexFolder.BestEffort(() => format = new DriveInfo(path).DriveFormat);
        }

        return IsApple && TakesFullSync(format);
    }

    /// <summary>
    /// F_FULLFSYNC can shorten a file on a network share, so only local file systems get it, and one that cannot be
    /// asked.
    /// </summary>
    public static bool TakesFullSync(string? fileSystem) =>
        fileSystem is null or "apfs" or "hfs" or "msdos" or "exfat" or "udf" or "zfs";

    public static void Sync(SafeFileHandle file, string path, bool fully) => ThrowIfFailed(TrySync(file, fully), path);

    public static void SyncFolder(string path)
    {
        int closeOnExec = IsLinux ? 0x80000 : IsApple ? 0x1000000 : 0;
        int descriptor = -1;
        ThrowIfFailed(Retry(() => descriptor = Open(path, closeOnExec)), path);
        using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
        int error = TrySync(folder, NeedsFullSync(path));

        // Some file systems have no folder sync, and say so with EINVAL or ENOTSUP.
        ThrowIfFailed(error == InvalidArgument || error == NotSupported ? 0 : error, path);
    }

    /// <summary>False when someone else holds the lock.</summary>
    public static bool TryLock(SafeFileHandle file, string path)
    {
        int error = Retry(() => Flock(file, LockExclusiveNow));
        if (error != 0 && !MeansLocked(error))
        {
            throw new IOException($"Could not lock '{path}': {Marshal.GetPInvokeErrorMessage(error)}.", error);
        }

        return error == 0;
    }

    /// <summary>Closing alone would leave the lock with any child process that is between fork and exec.</summary>
    public static void Unlock(SafeFileHandle file) => _ = Flock(file, Unlocked);

    public static bool MeansLocked(int error) => error == (IsLinux ? 11 : 35);

    public static bool MeansForbidden(int error) => error is NotPermitted or PermissionDenied or ReadOnlyFileSystem;

    private static int TrySync(SafeFileHandle file, bool fully)
    {
        if (fully)
        {
            // Only a file system without F_FULLFSYNC (ENOTSUP, ENOTTY, EINVAL) falls back to the weaker fsync.
            int error = Retry(() => Fcntl(file, FullSyncOnApple));
            if (error is not (45 or 25 or InvalidArgument))
            {
                return error;
            }
        }

        return Retry(() => Fsync(file));
    }

    private static int Retry(Func<int> call)
    {
        while (call() < 0)
        {
            int error = Marshal.GetLastPInvokeError();
            if (error != Interrupted)
            {
                return error;
            }
        }

        return 0;
    }

    private static void ThrowIfFailed(int error, string path)
    {
        if (error != 0)
        {
            throw new IOException($"Could not flush '{path}' to the disk: {Marshal.GetPInvokeErrorMessage(error)}.", error);
        }
    }

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Fsync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Fcntl(SafeFileHandle file, int command);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Flock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
