using System.Runtime.InteropServices;
using LshIndex.Storage;

namespace LshIndex.Tests.Faults;

/// <summary>A file system in memory that knows what has been synced, can fail any call, and can say what a power cut might leave.</summary>
internal sealed class SimulatedDisk : IFileSystem
{
    private readonly Lock _lock = new();
    private readonly HashSet<string> _locked = [];
    private SimulatedFolder _root = new();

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

    /// <summary>The disk after a power cut now. Each unsynced write and folder entry is kept, dropped or garbled.</summary>
    public SimulatedDisk AfterPowerCut(Random random)
    {
        lock (_lock)
        {
            return new SimulatedDisk { _root = _root.AfterPowerCut(random) };
        }
    }

    public bool FolderExists(string path) => Call(nameof(FolderExists), path, () => FolderAt(path) is not null);

    public void CreateFolder(string path) => Call(nameof(CreateFolder), path, () => ParentOf(path).Change((Path.GetFileName(path), new SimulatedFolder())));

    public void DeleteEmptyFolder(string path) => Call(nameof(DeleteEmptyFolder), path, () =>
        FolderAt(path).Entries.Count == 0 ? ParentOf(path).Change((Path.GetFileName(path), null)) : throw new IOException("Not empty."));

    public string[] List(string folder) => Call(nameof(List), folder, () => FolderAt(folder).Entries.Keys.ToArray());

    public IFile? TryOpen(string path, bool writable) => Call(nameof(TryOpen), path, () => FileAt(path) is { } file ? new Handle(this, path, file, writable) : null);

    public IFile Create(string path) => Call(nameof(Create), path, () =>
    {
        SimulatedFile file = FileAt(path) ?? NewFile(path);
        file.Truncate(0);
        return new Handle(this, path, file, writable: true);
    });

    public void Move(string source, string destination) =>
        Call(nameof(Move), source, () => ParentOf(source).Change((Path.GetFileName(destination), FileAt(source)), (Path.GetFileName(source), null)));

    public void Delete(string path) => Call(nameof(Delete), path, () => ParentOf(path).Change((Path.GetFileName(path), null)));

    public void SyncFolder(string folder) => Call(nameof(SyncFolder), folder, () => IgnoresSync(nameof(SyncFolder), folder) || FolderAt(folder).Sync());

    public IDisposable? TryLock(string path) => Call(nameof(TryLock), path, () =>
    {
        _ = FileAt(path) ?? NewFile(path);
        return _locked.Add(path) ? new Held(this, () => _locked.Remove(path)) : null;
    });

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
        private readonly Action _release;

        public Held(SimulatedDisk disk, Action release)
        {
            (_disk, _release) = (disk, release);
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
                    _release();
                }
            }
        }
    }

    private sealed unsafe class Mapping(SimulatedDisk disk, nint memory) : Held(disk, () => Marshal.FreeHGlobal(memory)), IMapping
    {
        public byte* Start { get; } = (byte*)memory;
    }

    private sealed class Handle(SimulatedDisk disk, string path, SimulatedFile file, bool writable) : Held(disk, () => { }), IFile
    {
        private readonly SimulatedDisk _disk = disk;

        public string Path => path;

        public long Length => Call(nameof(Length), () => file.Bytes.Length);

        public int Read(long offset, Span<byte> buffer)
        {
            int wanted = buffer.Length;
            if (_disk.BadSector.Path == path && _disk.BadSector.Offset - offset is >= 0 and var distance && distance < wanted)
            {
                throw new IOException("Input/output error");
            }

            byte[] read = Call(nameof(Read), () => file.Bytes[(int)Math.Min(offset, file.Bytes.Length)..(int)Math.Min(offset + wanted, file.Bytes.Length)].ToArray());
            read.CopyTo(buffer);
            return read.Length;
        }

        /// <summary>A write that fails gets half way.</summary>
        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            Assert.True(writable);
            byte[] copy = bytes.ToArray();
            Call(nameof(Write), () => file.Write((int)offset, copy), () => file.Write((int)offset, copy[..(copy.Length / 2)]));
        }

        public void Truncate(long length) => Call(nameof(Truncate), () => file.Truncate((int)length));

        public void Sync()
        {
            Call(nameof(Sync), () => _disk.IgnoresSync(nameof(Sync), path) || file.Sync(), _disk.FailedSyncDropsWrites ? file.DropUnsynced : null);
            _disk.WhileSyncing?.Invoke();
        }

        public IMapping Map() => Call(nameof(Map), () =>
        {
            nint memory = Marshal.AllocHGlobal(file.Bytes.Length);
            Marshal.Copy(file.Bytes.ToArray(), 0, memory, file.Bytes.Length);
            return new Mapping(_disk, memory);
        });

        private T Call<T>(string name, Func<T> call, Action? onFailure = null)
        {
            ObjectDisposedException.ThrowIf(IsDisposed, this);
            return _disk.Call(name, path, call, onFailure);
        }
    }
}
