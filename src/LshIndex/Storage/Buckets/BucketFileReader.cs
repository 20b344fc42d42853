using LiteDB;
using LiteDB.Engine;

namespace LshIndex.Storage;

/// <summary>Reads pages from a bucket file. Thread-safe. Every failure is a <see cref="BucketFileException"/>.</summary>
/// <param name="file">Owned from here on.</param>
/// <param name="length">Its length.</param>
/// <param name="stamp">Identifies the segment that the file must belong to.</param>
internal sealed class BucketFileReader(IFile file, long length, long stamp) : IDisposable
{
    // LiteDB's own page cache grows to 13 MB a file and never shrinks. Reopening this often holds it to 1.3 MB.
    private const int BlocksAnEngine = 150;

    // LiteDB can show recycled pages to concurrent readers.
    private readonly Lock _lock = new();
    private ChecksummedStream? _stream;
    private LiteEngine? _engine;
    private long _reopenAt;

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
    public void Check() => Guarded(() =>
    {
        ChecksummedStream.ForReading(file, stamp).Check();
        return true;
    });

    public PageDirectory ReadDirectory() => Guarded(() =>
    {
        var bytes = new MemoryStream();
        for (int number = 0; Find(PageLayout.DirectoryTable, number) is byte[] part; number++)
        {
            bytes.Write(part);
        }

        return PageDirectory.FromBytes(bytes.ToArray());
    });

    public byte[] ReadPage(int table, int number) => Guarded(() => Find(table, number) ?? throw new BucketFileException($"lacks page {number}"));

    public void Dispose()
    {
        lock (_lock)
        {
            CloseEngine();
            _stream?.Dispose();
            file.Dispose();
        }
    }

    private byte[]? Find(int table, int number)
    {
        _stream ??= ChecksummedStream.ForReading(file, stamp);
        if (_engine is null || _stream.BlocksRead >= _reopenAt)
        {
            CloseEngine();
            _reopenAt = _stream.BlocksRead + BlocksAnEngine;
            _engine = BucketDocuments.OpenEngine(_stream);
        }

        var query = new Query { Limit = 1 };
        query.Where.Add(BsonExpression.Create("_id = @0", number));
        using IBsonDataReader found = _engine.Query(BucketDocuments.CollectionOf(table), query);
        return found.Read() ? found.Current[BucketDocuments.PageField].AsBinary : null;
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
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                CloseEngine();
                throw error as BucketFileException ?? new BucketFileException($"cannot be read ({error.Message})", error);
            }
        }
    }
}
