namespace LshIndex.Storage;

/// <summary>
/// An index in the making. Its manifest goes by the name of a marker until <see cref="Finish"/> renames it, so that an
/// interrupted creation or copy is never mistaken for a whole one, nor a whole one for an interrupted one. Disposing it
/// unfinished takes back what was written.
/// </summary>
internal sealed class IndexCreation : IDisposable
{
    private readonly IndexFolder _folder;
    private readonly bool _folderIsNew;
    private IFileLock? _lock;
    private bool _marked;

    private IndexCreation(IndexFolder folder, bool mayDiscardItems)
    {
        (_folder, Draft) = (folder, folder.AsDraft());
        _folderIsNew = !Files.FolderExists(folder.Path);
        CreateDurably(folder.Path);
        ThrowIfInUse();
        _lock = folder.Lock();
        try
        {
            ThrowIfInUse();
            if (!mayDiscardItems)
            {
                ThrowIfHoldsItems();
            }

            using (IFile marker = Files.Create(MarkerPath))
            {
                _marked = true;
                marker.Sync();
            }

            Files.SyncFolder(folder.Path);
            DeleteIndexFiles();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The folder as whatever fills it must see it.</summary>
    public IndexFolder Draft { get; }

    private IFileSystem Files => _folder.Files;

    private string MarkerPath => Draft.ManifestPath;

    /// <summary>Locks and marks the folder. One that holds an index, any item or anyone else's files is left alone.</summary>
    public static IndexCreation OfEmptyIndex(IndexFolder folder) => new(folder, mayDiscardItems: false);

    /// <summary>The same, but it replaces what an interrupted copy left.</summary>
    public static IndexCreation OfCopy(IndexFolder folder) => new(folder, mayDiscardItems: true);

    /// <summary>Writes an empty active segment, and a manifest that names it after the given segment, if any.</summary>
    public Manifest WriteManifest(IndexIdentity identity, ManifestSegment? content, long nextSequence)
    {
        long number = (content?.Number ?? 0) + 1;
        using IFile file = Files.Create(_folder.SegmentPath(number));
        var active = new ManifestSegment(number, FrameWriter.Begin(file, identity, number).Length, 0, false, DeadSet.Empty);
        file.Sync();
        var manifest = new Manifest(identity, 1, number + 1, nextSequence, content is null ? [active] : [content, active]);
        manifest.Write(Draft);
        return manifest;
    }

    /// <summary>Makes the folder an index, durably, and hands over its lock.</summary>
    public IDisposable Finish()
    {
        // An earlier attempt may have made the folder and failed before its name was durable.
        if (!_folderIsNew && Path.GetDirectoryName(_folder.Path) is string parent)
        {
            SyncIfAllowed(parent);
        }

        Files.Move(MarkerPath, _folder.ManifestPath);
        _marked = false;
        Files.SyncFolder(_folder.Path);
        return Interlocked.Exchange(ref _lock, null)!;
    }

    /// <summary>Reads back all that was written, and only then makes the folder an index.</summary>
    public void FinishCopy(CancellationToken cancellation)
    {
        ReadBack.Check(Draft, cancellation);
        Finish().Dispose();
    }

    public void Dispose()
    {
        using (_lock)
        {
            if (_marked)
            {
                IndexFolder.BestEffort(TakeBack);
            }
        }
    }

    private void TakeBack()
    {
        DeleteIndexFiles();

        // A segment that came back without the marker would pass for a damaged index. So each name goes again, durably.
        foreach (string path in Draft.Deleted)
        {
            Files.Create(path).Dispose();
        }

        DeleteIndexFiles();
        Files.Delete(MarkerPath);
        if (_folderIsNew)
        {
            _lock!.DisposeAndDelete();
            Files.DeleteEmptyFolder(_folder.Path);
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

    /// <summary>
    /// An interrupted creation leaves no item, so these are a copy's, or those of an index that lost its manifest.
    /// </summary>
    private void ThrowIfHoldsItems()
    {
        foreach (long number in _folder.SegmentNumbers())
        {
            using IFile? file = Files.TryOpen(_folder.SegmentPath(number), writable: false);
            if (file is not null && SegmentHeader.TryReadIdentity(file) is IndexIdentity identity
                && file.Length > SegmentHeader.LengthOf(identity))
            {
                throw new IndexException(
                    $"The folder '{_folder.Path}' holds the items of an unfinished copy. Make the copy again, "
                    + "or empty the folder. "
                    + $"To salvage them instead, delete '{IndexFolder.UnfinishedName}' and repair the folder.");
            }
        }
    }

    /// <summary>Each is renamed over the marker, since Windows can make a rename durable but not a deletion.</summary>
    private void DeleteIndexFiles()
    {
        string[] names = Array.FindAll(Files.List(_folder.Path), IndexFolder.IsIndexFile);
        Array.ForEach(names, name => Files.Move(_folder.PathOf(name), MarkerPath));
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
            SyncIfAllowed(parent);
        }
    }

    private void SyncIfAllowed(string parent)
    {
        try
        {
            Files.SyncFolder(parent);
        }
        catch (IOException error) when (Posix.MeansForbidden(error.HResult))
        {
            // A sandbox may let an application use a folder but not open the one above it.
        }
    }
}
