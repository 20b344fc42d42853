namespace LshIndex.Storage;

/// <summary>Every file operation of the library. The fault tests replace it.</summary>
internal interface IFileSystem
{
    bool FolderExists(string path);

    /// <summary>Creates one folder whose parent exists. It is durable after the parent is synced.</summary>
    void CreateFolder(string path);

    void DeleteEmptyFolder(string path);

    /// <summary>The names of the files and folders in a folder.</summary>
    string[] List(string folder);

    /// <summary>Opens a file so that others can still write, rename and delete it. Null when it does not exist.</summary>
    IFile? TryOpen(string path, bool writable);

    /// <summary>Creates an empty file, or empties an existing one. Its name is durable after the folder is synced.</summary>
    IFile Create(string path);

    /// <summary>Renames a file atomically, replacing the destination.</summary>
    void Move(string source, string destination);

    /// <summary>Deletes a file if it exists.</summary>
    void Delete(string path);

    void SyncFolder(string folder);

    /// <summary>Takes a lock that the operating system drops when the process ends. Null when someone holds it.</summary>
    IFileLock? TryLock(string path);
}

/// <summary>A held lock file.</summary>
internal interface IFileLock : IDisposable
{
    /// <summary>
    /// Frees the lock and deletes its file, in such a way that nobody is left holding a lock on a deleted file.
    /// </summary>
    void DisposeAndDelete();
}

/// <summary>An open file. Reads and writes give their own offset, and may come from any thread.</summary>
internal interface IFile : IDisposable
{
    string Path { get; }

    long Length { get; }

    /// <summary>Fills the buffer, or as much of it as the file has.</summary>
    int Read(long offset, Span<byte> buffer);

    void Write(long offset, ReadOnlySpan<byte> bytes);

    void Truncate(long length);

    /// <summary>Returns once everything written is on the disk, or throws.</summary>
    void Sync();

    /// <summary>Maps the whole file, which is not empty and will not change, for reading.</summary>
    IMapping Map();
}

/// <summary>A file's bytes in memory, valid until disposal.</summary>
internal unsafe interface IMapping : IDisposable
{
    byte* Start { get; }
}
