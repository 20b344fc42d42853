using LiteDB;

namespace LshIndex.Storage;

/// <summary>Reads pages from a bucket file. Thread-safe. Every failure is a <see cref="BucketFileException"/>.</summary>
/// <param name="file">Owned from here on.</param>
/// <param name="length">Its length.</param>
/// <param name="stamp">Identifies the segment that the file must belong to.</param>
internal sealed class BucketFileReader(IFile file, long length, long stamp) : IDisposable
{
    // LiteDB's own page cache grows to 13 MB a file and never shrinks. Emptying it this often holds it to 1.3 MB.
    private const int MostCachedBlocks = 152;

    // LiteDB can show recycled pages to concurrent readers.
    private readonly Lock _lock = new();
    private ChecksummedStream? _stream;
    private LiteDbEngine? _engine;
    private BsonExpression? _between;
    private long _emptyAt;

    public long Length { get; } = length;

    /// <summary>Null when there is no file.</summary>
    public static BucketFileReader? TryOpen(IFileSystem files, string path, long stamp)
    {
        IFile? file = files.TryOpen(path, writable: false);
        try
        {
            return file is null ? null : new BucketFileReader(file, file.Length, stamp);
        }
        catch
        {
            file?.Dispose();
            throw;
        }
    }

    /// <summary>Reads every byte of the file.</summary>
    public void Check(CancellationToken cancellation) => Guarded(() =>
    {
        ChecksummedStream.ForReading(file, stamp).Check(cancellation);
        return true;
    });

    public PageDirectory ReadDirectory() => Guarded(() =>
    {
        var bytes = new MemoryStream();
        Array.ForEach(Find(PageLayout.DirectoryTable, 0, int.MaxValue), part => bytes.Write(part));
        return PageDirectory.FromBytes(bytes.ToArray());
    });

    public byte[][] ReadPages(int table, int first, int count) =>
        Guarded(() => Find(table, first, count) is var pages && pages.Length == count ? pages : throw new BucketFileException($"lacks a page from {first} on"));

    public void Dispose()
    {
        lock (_lock)
        {
            CloseEngine();
            _stream?.Dispose();
            file.Dispose();
        }
    }

    private byte[][] Find(int table, int first, int count)
    {
        _stream ??= ChecksummedStream.ForReading(file, stamp);
        if (_engine is null || _stream.BlocksRead + Math.Min(count, MostCachedBlocks / 2) >= _emptyAt)
        {
            _emptyAt = _stream.BlocksRead + MostCachedBlocks;
            if (_engine?.TryEmptyCache() != true)
            {
                CloseEngine();
                _engine = new LiteDbEngine(_stream);
            }
        }

        // Parsing it anew would be half the cost of a lookup.
        _between ??= BsonExpression.Create("_id BETWEEN @0 AND @1", 0, 0);
        (_between.Parameters["0"], _between.Parameters["1"]) = (first, first + count - 1);
        var query = new Query { Limit = count };
        query.Where.Add(_between);
        List<byte[]> pages = [];
        _engine.BeginTransaction();
        using (IBsonDataReader found = _engine.Database.Query(BucketDocuments.CollectionOf(table), query))
        {
            while (found.Read())
            {
                pages.Add(found.Current[BucketDocuments.PageField].AsBinary);
            }
        }

        _engine.Database.Commit();
        return [.. pages];
    }

    private void CloseEngine()
    {
        _engine?.Dispose();
        _engine = null;
    }

    private T Guarded<T>(Func<T> read)
    {
        lock (_lock)
        {
            try
            {
                return read();
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                _engine?.Abandon();
                CloseEngine();
                if (error is OutOfMemoryException)
                {
                    throw;
                }

                throw error as BucketFileException ?? new BucketFileException($"cannot be read ({error.Message})", error);
            }
        }
    }
}
