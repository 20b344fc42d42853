using LshIndex.Concurrency;

namespace LshIndex.Storage;

/// <summary>
/// Comes by the maps of one sealed segment: builds them, or opens their file on first use, and derives them again
/// from the segment when the file is missing or damaged. A writer then replaces the file; a reader keeps them in memory.
/// An <see cref="Interruption"/> ends that work, or the wait for it, and the next lookup begins it again.
/// </summary>
internal sealed class SegmentMaps : IDisposable
{
    private static readonly TimeSpan BetweenLooksAtTheToken = TimeSpan.FromMilliseconds(50);

    private readonly Lock _lock = new();
    private readonly StorageContext _context;
    private readonly SegmentFile _segment;
    private readonly long _length;
    private readonly int _count;
    private BucketFileReader? _file;
    private volatile PagedMaps? _current;
    private volatile bool _awaitsFile;

    private SegmentMaps(StorageContext context, SegmentFile segment, long length, int count, bool hasFile) =>
        (_context, _segment, _length, _count, HasFile) = (context, segment, length, count, hasFile);

    /// <summary>Whether the maps belong in a file, as opposed to being derived on each opening.</summary>
    public bool HasFile { get; }

    public bool FileExists => _file is not null;

    public long FileLength => _file?.Length ?? 0;

    public PagedMaps Current => _current ?? Load();

    /// <summary>Null until the maps are first needed.</summary>
    public PagedMaps? Loaded => _current;

    private string Path => _context.Folder.BucketsPath(_segment.Number);

    private long Stamp => StampOf(_segment.Salt, _length);

    /// <summary>What ties a bucket file to its segment.</summary>
    public static long StampOf(long salt, long length) => salt + length;

    /// <summary>Takes hold of the bucket file at once, since a writer elsewhere may delete it, but reads nothing yet.</summary>
    public static SegmentMaps Open(StorageContext context, SegmentFile segment, ManifestSegment entry)
    {
        var maps = new SegmentMaps(context, segment, entry.Length, entry.Count, entry.HasBucketFile);
        maps._file = maps.HasFile ? maps.TryOpenFile() : null;
        return maps;
    }

    /// <summary>Makes the maps of a new segment from what <paramref name="fill"/> gives the builder. Their file is durable on return.</summary>
    public static SegmentMaps Build(StorageContext context, SegmentFile segment, long length, int count, bool hasFile, Action<PageBuilder> fill)
    {
        var maps = new SegmentMaps(context, segment, length, count, hasFile);
        maps._current = hasFile ? maps.BuildInFile(fill) : maps.BuildInMemory(fill);
        return maps;
    }

    /// <summary>Reads every byte of the bucket file. Returns what is wrong with it, or null.</summary>
    public BucketFileException? Check(CancellationToken cancellation)
    {
        lock (_lock)
        {
            try
            {
                _file?.Check(cancellation);
                return HasFile && _file is null ? new BucketFileException("is missing") : null;
            }
            catch (BucketFileException fault)
            {
                return fault;
            }
        }
    }

    /// <summary>Replaces maps that have failed, unless another thread already has.</summary>
    public PagedMaps Rebuild(PagedMaps? failed, BucketFileException fault)
    {
        EnterLock();
        try
        {
            if (_current != failed)
            {
                return Current;
            }

            _awaitsFile = _file is null && _context.Access is null;
            Dispose();
            PagedMaps? rebuilt = null;
            _context.Access?.IfHeld(() => rebuilt = TryRebuildFile());
            PagedMaps maps = _current = rebuilt ?? BuildInMemory(Derive);
            if (!_awaitsFile)
            {
                _context.Events.Raise(IndexEventKind.BucketMapsRebuilt, $"'{Path}' {fault.Fault}. It was rebuilt{(rebuilt is null ? " in memory" : "")} from its segment.");
            }

            return maps;
        }
        catch (OperationCanceledException)
        {
            (_current, _awaitsFile) = (null, false);
            throw;
        }
        finally
        {
            _lock.Exit();
        }
    }

    /// <summary>Gives up the maps that a reader derived while a writer was still sealing the segment, if their file is there now.</summary>
    public void AdoptFileIfWritten()
    {
        if (_awaitsFile)
        {
            lock (_lock)
            {
                if (_awaitsFile && TryOpenFile() is BucketFileReader file)
                {
                    (_file, _current, _awaitsFile) = (file, null, false);
                }
            }
        }
    }

    public void Dispose()
    {
        _current?.Dispose();
        _file?.Dispose();
        _file = null;
    }

    private PagedMaps Load()
    {
        EnterLock();
        try
        {
            return _current ??= HasFile ? ReadFromFile() : BuildInMemory(Derive);
        }
        catch (BucketFileException fault)
        {
            return Rebuild(null, fault);
        }
        finally
        {
            _lock.Exit();
        }
    }

    private void EnterLock()
    {
        while (!_lock.TryEnter(BetweenLooksAtTheToken))
        {
            Interruption.Token.ThrowIfCancellationRequested();
        }
    }

    private BucketFileReader? TryOpenFile() => BucketFileReader.TryOpen(_context.Folder.Files, Path, Stamp);

    private PagedMaps ReadFromFile()
    {
        // A writer elsewhere may have finished sealing since the segment was opened.
        _file ??= TryOpenFile() ?? throw new BucketFileException("is missing");
        return new PagedMaps(_file.ReadDirectory(), new PageSlots(), _file, _context.Cache);
    }

    private PagedMaps? TryRebuildFile()
    {
        try
        {
            return BuildInFile(Derive);
        }
        catch (Exception error) when (error is (IOException and not IndexDamagedException) or UnauthorizedAccessException)
        {
            // A full disk must not stop queries: memory will do.
            return null;
        }
    }

    private void Derive(PageBuilder builder) => MapDeriver.Fill(builder, _context, _segment, _length, _count);

    private PagedMaps BuildInMemory(Action<PageBuilder> fill)
    {
        var slots = new PageSlots();
        var builder = new PageBuilder(_count, (_, number, page, _) => slots.Set(number, page));
        fill(builder);
        return new PagedMaps(builder.Finish(), slots, null, _context.Cache);
    }

    private PagedMaps BuildInFile(Action<PageBuilder> fill)
    {
        (IndexFolder folder, PageCache cache, var slots) = (_context.Folder, _context.Cache, new PageSlots());
        try
        {
            using IFile file = folder.Files.Create(IndexFolder.TemporaryPath(Path));
            using var writer = new BucketFileWriter(file);
            var builder = new PageBuilder(_count, (table, number, page, isFilter) =>
            {
                writer.Add(table, number, page);
                if (cache.HasRoomToSpare)
                {
                    cache.Add(slots, number, page, isFilter);
                }
            });
            fill(builder);
            PageDirectory directory = builder.Finish();
            writer.Finish(directory, Stamp);
            folder.Publish(file, Path);
            _file = TryOpenFile() ?? throw new BucketFileException("vanished as soon as it was written");
            return new PagedMaps(directory, slots, _file, cache);
        }
        catch
        {
            cache.Remove(slots);
            IndexFolder.BestEffort(() => folder.Delete(IndexFolder.TemporaryPath(Path)));
            throw;
        }
    }
}
