using System.IO.Hashing;
using System.Runtime.InteropServices;
using LshIndex.Storage;

namespace LshIndex.Tests.Faults;

public enum DiskRules
{
    Posix,

    /// <summary>
    /// A file that is open or mapped cannot be deleted, renamed or replaced. Folders cannot be synced: a name is durable once
    /// its file is synced or renamed, and a deletion never is. A scanner holds files for a moment.
    /// </summary>
    Windows,
}

/// <summary>A file system in memory that knows what has been synced, can fail any call, and can say what a power cut might leave.</summary>
internal sealed class SimulatedDisk(DiskRules rules = DiskRules.Posix) : IFileSystem
{
    private readonly Lock _lock = new();
    private readonly HashSet<SimulatedFile> _locked = [];
    private readonly SimulatedScanner _scanner = new();
    private SimulatedFolder _root = new();

    /// <summary>The disk as the library meets it on that system.</summary>
    public IFileSystem Files => IsWindows ? new PatientFileSystem(this, _ => Thread.Yield()) : this;

    public int ScannerRefusals => _scanner.Refusals;

    /// <summary>Runs before each call, with the call's name and path. It may throw, or cut the power.</summary>
    public Action<string, string>? BeforeCall { get; set; }

    /// <summary>Syncs that report success and do nothing, by call name and path.</summary>
    public Func<string, string, bool> IgnoresSync { get; set; } = (_, _) => false;

    /// <summary>As on Linux: a failed sync marks the pages clean, so that they stay in the cache and never reach the disk.</summary>
    public bool FailedSyncDropsWrites { get; set; }

    /// <summary>Runs before a file's sync returns, while other calls go on. What they write is not covered by it.</summary>
    public Action? WhileSyncing { get; set; }

    /// <summary>A read that covers this byte fails.</summary>
    public (string Path, long Offset) BadSector { get; set; }

    public int OpenHandles { get; private set; }

    private bool IsWindows => rules == DiskRules.Windows;

    /// <summary>The disk after a power cut now. Each unsynced write and folder entry is kept, dropped or garbled.</summary>
    public SimulatedDisk AfterPowerCut(Random random)
    {
        lock (_lock)
        {
            return new SimulatedDisk(rules) { _root = _root.AfterPowerCut(random) };
        }
    }

    /// <summary>A second disk in the same state, with the same changes still unsynced. No file may be open.</summary>
    public SimulatedDisk Fork()
    {
        Assert.Equal(0, OpenHandles);
        return new SimulatedDisk(rules) { _root = _root.Fork([]) };
    }

    /// <summary>The same for two disks only if the folder is the same on both, byte for byte, now and after any power cut.</summary>
    public UInt128 StateOf(string folder)
    {
        var hash = new XxHash128((long)rules);
        lock (_lock)
        {
            _root.Describe(hash, folder[Path.GetPathRoot(folder).Length..].Split(Path.DirectorySeparatorChar));
        }

        return hash.GetCurrentHashAsUInt128();
    }

    public bool FolderExists(string path) => Call(nameof(FolderExists), path, () => FolderAt(path) is not null);

    public void CreateFolder(string path) => Call(nameof(CreateFolder), path, () => ParentOf(path).Change((Path.GetFileName(path), new SimulatedFolder())));

    public void DeleteEmptyFolder(string path) => Call(nameof(DeleteEmptyFolder), path, () =>
        FolderAt(path).Entries.Count == 0 ? ParentOf(path).Change((Path.GetFileName(path), null)) : throw new IOException("Not empty."));

    public string[] List(string folder) => Call(nameof(List), folder, () => FolderAt(folder).Entries.Keys.ToArray());

    public IFile? TryOpen(string path, bool writable) =>
        Scanned(nameof(TryOpen), path, () => FileAt(path) is { } file ? new Handle(this, path, file, writable) : null);

    public IFile Create(string path) => Scanned(nameof(Create), path, () =>
    {
        SimulatedFile file = FileAt(path) ?? NewFile(path);
        ThrowIfRefused(file.Mappings > 0, path);
        file.Truncate(0);
        return new Handle(this, path, file, writable: true);
    });

    public void Move(string source, string destination) => Scanned(nameof(Move), source, () =>
    {
        SimulatedFile file = FileAt(source) ?? throw new FileNotFoundException(source);
        ThrowIfRefused(file.Holders > 0 || FileAt(destination)?.Holders > 0, destination);
        ParentOf(source).Change((Path.GetFileName(destination), file), (Path.GetFileName(source), null));
        return SyncName(source) && SyncName(destination);
    });

    public void Delete(string path) => Scanned(nameof(Delete), path, () => Unlink(path));

    public void SyncFolder(string folder) =>
        _ = IsWindows || Call(nameof(SyncFolder), folder, () => IgnoresSync(nameof(SyncFolder), folder) || FolderAt(folder).Sync());

    public IFileLock? TryLock(string path) => IsHeldByScanner(path) ? null : Call(nameof(TryLock), path, () =>
    {
        SimulatedFile file = FileAt(path) ?? NewFile(path);
        return _locked.Add(file) ? new FileLock(this, path, file) : null;
    });

    private bool Unlink(string path)
    {
        ThrowIfRefused(FileAt(path)?.Holders > 0, path);
        return ParentOf(path).Change((Path.GetFileName(path), null));
    }

    private void ThrowIfRefused(bool isInUse, string path)
    {
        if (IsWindows && isInUse)
        {
            throw new UnauthorizedAccessException($"Access to the path '{path}' is denied.");
        }
    }

    /// <summary>On Windows, makes one name durable, and those of the folders above it.</summary>
    private bool SyncName(string path)
    {
        for (; IsWindows && Path.GetDirectoryName(path) is string parent; path = parent)
        {
            FolderAt(parent).Sync(Path.GetFileName(path));
        }

        return true;
    }

    private bool IsHeldByScanner(string path)
    {
        lock (_lock)
        {
            return IsWindows && FileAt(path) is not null && _scanner.Holds(path);
        }
    }

    private T Scanned<T>(string name, string path, Func<T> call) => IsHeldByScanner(path)
        ? throw new IOException($"'{path}' is being used by another process.", PatientFileSystem.SharingViolation)
        : Call(name, path, call);

    private T Call<T>(string name, string path, Func<T> call, Action? onFailure = null)
    {
        lock (_lock)
        {
            try
            {
                BeforeCall?.Invoke(name, path);
            }
            catch (IOException)
            {
                onFailure?.Invoke();
                throw;
            }

            return call();
        }
    }

    private SimulatedFolder? FolderAt(string path) =>
        Path.GetDirectoryName(path) is string parent ? FolderAt(parent)?.Entries.GetValueOrDefault(Path.GetFileName(path)) as SimulatedFolder : _root;

    private SimulatedFolder ParentOf(string path) => FolderAt(Path.GetDirectoryName(path)) ?? throw new DirectoryNotFoundException(path);

    private SimulatedFile? FileAt(string path) => ParentOf(path).Entries.GetValueOrDefault(Path.GetFileName(path)) as SimulatedFile;

    private SimulatedFile NewFile(string path)
    {
        var file = new SimulatedFile();
        ParentOf(path).Change((Path.GetFileName(path), file));
        return file;
    }

    private class Held : IDisposable
    {
        private readonly SimulatedDisk _disk;
        private readonly SimulatedFile _file;
        private readonly Action _release;

        public Held(SimulatedDisk disk, SimulatedFile file, Action release)
        {
            (_disk, _file, _release) = (disk, file, release);
            file.Holders++;
            disk.OpenHandles++;
        }

        protected bool IsDisposed { get; private set; }

        public void Dispose()
        {
            lock (_disk._lock)
            {
                if (!IsDisposed)
                {
                    IsDisposed = true;
                    _disk.OpenHandles--;
                    _file.Holders--;
                    _release();
                }
            }
        }
    }

    private sealed class FileLock(SimulatedDisk disk, string path, SimulatedFile file) : Held(disk, file, () => disk._locked.Remove(file)), IFileLock
    {
        private readonly SimulatedDisk _disk = disk;

        public void DisposeAndDelete() => _disk.Call(nameof(Delete), path, () =>
        {
            Dispose();
            return _disk.Unlink(path);
        });
    }

    private sealed unsafe class Mapping(SimulatedDisk disk, SimulatedFile file, nint memory) : Held(disk, file, () => Unmap(file, memory)), IMapping
    {
        public byte* Start { get; } = (byte*)memory;

        private static void Unmap(SimulatedFile file, nint memory)
        {
            file.Mappings--;
            Marshal.FreeHGlobal(memory);
        }
    }

    private sealed class Handle(SimulatedDisk disk, string path, SimulatedFile file, bool writable) : Held(disk, file, () => { }), IFile
    {
        private readonly SimulatedDisk _disk = disk;
        private readonly SimulatedFile _file = file;

        public string Path => path;

        public long Length => Call(nameof(Length), () => _file.Cached.Length);

        public int Read(long offset, Span<byte> buffer)
        {
            int wanted = buffer.Length;
            if (_disk.BadSector.Path == path && _disk.BadSector.Offset - offset is >= 0 and var distance && distance < wanted)
            {
                throw new IOException("Input/output error");
            }

            lock (_disk._lock)
            {
                return Call(nameof(Read), () => _file.Cached).Read(offset, buffer);
            }
        }

        /// <summary>A write that fails gets half way.</summary>
        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            Assert.True(writable);
            byte[] copy = bytes.ToArray();
            Call(nameof(Write), () => _file.Write((int)offset, copy), () => _file.Write((int)offset, copy[..(copy.Length / 2)]));
        }

        public void Truncate(long length) => Call(nameof(Truncate), () =>
        {
            _disk.ThrowIfRefused(_file.Mappings > 0, path);
            return _file.Truncate((int)length);
        });

        public void Sync()
        {
            Call(nameof(Sync), () => _disk.IgnoresSync(nameof(Sync), path) || (_file.Sync() && _disk.SyncName(path)), _disk.FailedSyncDropsWrites ? _file.DropUnsynced : null);
            _disk.WhileSyncing?.Invoke();
        }

        public unsafe IMapping Map() => Call(nameof(Map), () =>
        {
            nint memory = Marshal.AllocHGlobal(_file.Cached.Length);
            _file.Cached.Read(0, new Span<byte>((byte*)memory, _file.Cached.Length));
            _file.Mappings++;
            return new Mapping(_disk, _file, memory);
        });

        private T Call<T>(string name, Func<T> call, Action? onFailure = null)
        {
            ObjectDisposedException.ThrowIf(IsDisposed, this);
            return _disk.Call(name, path, call, onFailure);
        }
    }
}
