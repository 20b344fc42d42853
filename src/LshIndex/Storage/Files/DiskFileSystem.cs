using System.IO.MemoryMappedFiles;
using Microsoft.Win32.SafeHandles;

namespace LshIndex.Storage;

/// <summary>The real file system.</summary>
internal sealed class DiskFileSystem : IFileSystem
{
    private const FileShare ShareAll = FileShare.ReadWrite | FileShare.Delete;

    public static IFileSystem Instance { get; } =
        OperatingSystem.IsWindows() ? new PatientFileSystem(new DiskFileSystem(), Thread.Sleep) : new DiskFileSystem();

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
            Win32.Move(source, destination);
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

    public IFileLock? TryLock(string path) => DiskLock.TryTake(path);

    private sealed class DiskFile(string path, SafeFileHandle handle) : IFile
    {
        private bool? _needsFullSync;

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
                Posix.Sync(handle, path, _needsFullSync ??= Posix.NeedsFullSync(path));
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
