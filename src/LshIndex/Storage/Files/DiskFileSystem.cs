using System.ComponentModel;
using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace LshIndex.Storage;

/// <summary>The real file system.</summary>
internal sealed partial class DiskFileSystem : IFileSystem
{
    private const FileShare ShareAll = FileShare.ReadWrite | FileShare.Delete;
    private const int WindowsSharingViolation = unchecked((int)0x80070020);

    public static DiskFileSystem Instance { get; } = new();

    // Directory.Exists would answer false for a folder that it has no permission to look at.
    public bool FolderExists(string path) => new DirectoryInfo(path).Attributes is var found && (int)found != -1 && found.HasFlag(FileAttributes.Directory);

    public void CreateFolder(string path) => Directory.CreateDirectory(path);

    public void DeleteEmptyFolder(string path) => Directory.Delete(path);

    public string[] List(string folder) => Array.ConvertAll(Directory.GetFileSystemEntries(folder), entry => Path.GetFileName(entry));

    public IFile? TryOpen(string path, bool writable)
    {
        try
        {
            return new DiskFile(path, File.OpenHandle(path, FileMode.Open, writable ? FileAccess.ReadWrite : FileAccess.Read, ShareAll));
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    public IFile Create(string path) => new DiskFile(path, File.OpenHandle(path, FileMode.Create, FileAccess.ReadWrite, ShareAll));

    public void Move(string source, string destination)
    {
        if (OperatingSystem.IsWindows())
        {
            MoveOnWindows(source, destination);
        }
        else
        {
            File.Move(source, destination, overwrite: true);
        }
    }

    public void Delete(string path) => File.Delete(path);

    public void SyncFolder(string folder)
    {
        // Windows has no folder sync: there, renames are written through instead.
        if (!OperatingSystem.IsWindows())
        {
            Posix.SyncFolder(folder);
        }
    }

    public IDisposable? TryLock(string path)
    {
        SafeFileHandle handle;
        try
        {
            handle = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (OperatingSystem.IsWindows() ? error.HResult == WindowsSharingViolation : Posix.MeansLocked(error.HResult))
        {
            return null;
        }

        if (OperatingSystem.IsWindows())
        {
            return handle;
        }

        bool locked = false;
        try
        {
            locked = Posix.TryLock(handle, path);
            return locked ? new PosixLock(handle) : null;
        }
        finally
        {
            if (!locked)
            {
                handle.Dispose();
            }
        }
    }

    private static void MoveOnWindows(string source, string destination)
    {
        const int ReplaceAndWriteThrough = 0x1 | 0x8;
        for (int attempt = 1; !MoveFileEx(source, destination, ReplaceAndWriteThrough); attempt++)
        {
            // Access is denied for as long as a reader or a virus scanner has the destination open.
            int error = Marshal.GetLastPInvokeError();
            if (error is not (5 or 32) || attempt == 100)
            {
                throw new IOException($"Could not rename '{source}' to '{destination}'.", new Win32Exception(error));
            }

            Thread.Sleep(10);
        }
    }

    [LibraryImport("kernel32", EntryPoint = "MoveFileExW", SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool MoveFileEx(string source, string destination, int flags);

    private sealed class PosixLock(SafeFileHandle handle) : IDisposable
    {
        public void Dispose()
        {
            if (!handle.IsClosed)
            {
                Posix.Unlock(handle);
                handle.Dispose();
            }
        }
    }

    private sealed class DiskFile(string path, SafeFileHandle handle) : IFile
    {
        public string Path => path;

        public long Length => RandomAccess.GetLength(handle);

        public int Read(long offset, Span<byte> buffer)
        {
            int filled = 0;
            while (filled < buffer.Length && RandomAccess.Read(handle, buffer[filled..], offset + filled) is var read and > 0)
            {
                filled += read;
            }

            return filled;
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            try
            {
                RandomAccess.Write(handle, bytes, offset);
            }
            catch (ArgumentOutOfRangeException error)
            {
                // This is how .NET reports EFBIG.
                throw new IOException($"'{path}' has reached the largest file size allowed.", error);
            }
        }

        public void Truncate(long length) => RandomAccess.SetLength(handle, length);

        public void Sync()
        {
            if (OperatingSystem.IsWindows())
            {
                RandomAccess.FlushToDisk(handle);
            }
            else
            {
                Posix.Sync(handle, path);
            }
        }

        public IMapping Map() => new Mapping(handle);

        public void Dispose() => handle.Dispose();
    }

    private sealed unsafe class Mapping : IMapping
    {
        private readonly MemoryMappedViewAccessor _view;

        public Mapping(SafeFileHandle handle)
        {
            using var map = MemoryMappedFile.CreateFromFile(handle, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, leaveOpen: true);
            _view = map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
            Start = (byte*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle() + _view.PointerOffset;
        }

        public byte* Start { get; }

        // The view's own Dispose would first flush it, which syncs the whole file.
        public void Dispose() => _view.SafeMemoryMappedViewHandle.Dispose();
    }
}
