namespace LshIndex.Storage;

/// <summary>
/// An index in the making. A marker keeps the folder from being an index until <see cref="Finish"/>, so that an interrupted
/// creation or copy is never mistaken for a whole one. Disposing it unfinished takes back what was written.
/// </summary>
internal sealed class IndexCreation : IDisposable
{
    private readonly IndexFolder _folder;
    private readonly bool _folderIsNew;
    private IDisposable? _lock;
    private bool _marked;

    /// <summary>Locks and marks the folder. One that holds an index or anyone else's files is left alone.</summary>
    public IndexCreation(IndexFolder folder)
    {
        _folder = folder;
        _folderIsNew = !Files.FolderExists(folder.Path);
        CreateDurably(folder.Path);
        ThrowIfInUse();
        _lock = folder.Lock();
        try
        {
            ThrowIfInUse();
            Files.Create(MarkerPath).Dispose();
            _marked = true;
            Files.SyncFolder(folder.Path);
            DeleteIndexFiles();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    private IFileSystem Files => _folder.Files;

    private string MarkerPath => _folder.PathOf(IndexFolder.UnfinishedName);

    /// <summary>Writes an empty active segment, and a manifest that names it after the given segment, if any.</summary>
    public Manifest WriteManifest(IndexIdentity identity, ManifestSegment? content, long nextSequence)
    {
        long number = (content?.Number ?? 0) + 1;
        using IFile file = Files.Create(_folder.SegmentPath(number));
        var active = new ManifestSegment(number, FrameWriter.Begin(file, identity, number).Length, 0, false, DeadSet.Empty);
        file.Sync();
        var manifest = new Manifest(identity, 1, number + 1, nextSequence, content is null ? [active] : [content, active]);
        manifest.Write(_folder);
        return manifest;
    }

    /// <summary>Makes the folder an index, durably, and hands over its lock.</summary>
    public IDisposable Finish()
    {
        try
        {
            // An earlier attempt may have made the folder and failed before its name was durable.
            if (!_folderIsNew && Path.GetDirectoryName(_folder.Path) is string parent)
            {
                Files.SyncFolder(parent);
            }
        }
        catch (IOException error) when (error.HResult == Posix.PermissionDenied)
        {
            // A parent that cannot be read is not ours, so someone else made the folder.
        }

        Files.Delete(MarkerPath);
        _marked = false;
        Files.SyncFolder(_folder.Path);
        return Interlocked.Exchange(ref _lock, null)!;
    }

    public void Dispose()
    {
        if (_marked)
        {
            IndexFolder.BestEffort(() =>
            {
                DeleteIndexFiles();
                Files.Delete(MarkerPath);
            });
        }

        _lock?.Dispose();
        if (_marked && _folderIsNew)
        {
            IndexFolder.BestEffort(() =>
            {
                Files.Delete(_folder.PathOf(IndexFolder.LockName));
                Files.DeleteEmptyFolder(_folder.Path);
            });
        }
    }

    private void ThrowIfInUse()
    {
        string[] names = Files.List(_folder.Path);
        if (IndexFolder.IsIndex(names))
        {
            throw new IndexException($"An index already exists at '{_folder.Path}'.");
        }

        // A volume's root holds lost+found, and macOS leaves .DS_Store in any folder that was looked at.
        bool unfinished = names.Contains(IndexFolder.UnfinishedName);
        string? foreign = Array.Find(names, name =>
            name is not (IndexFolder.LockName or IndexFolder.UnfinishedName or "lost+found" or ".DS_Store") && !(unfinished && IndexFolder.IsIndexFile(name)));
        if (foreign is not null)
        {
            throw new IndexException($"The folder '{_folder.Path}' holds other files, such as '{foreign}'. An index needs a new or empty folder.");
        }
    }

    private void DeleteIndexFiles()
    {
        string[] names = Array.FindAll(Files.List(_folder.Path), IndexFolder.IsIndexFile);
        Array.ForEach(names, name => Files.Delete(_folder.PathOf(name)));
        if (names.Length > 0)
        {
            Files.SyncFolder(_folder.Path);
        }
    }

    private void CreateDurably(string folder)
    {
        if (!Files.FolderExists(folder) && Path.GetDirectoryName(folder) is string parent)
        {
            CreateDurably(parent);
            Files.CreateFolder(folder);
            Files.SyncFolder(parent);
        }
    }
}
