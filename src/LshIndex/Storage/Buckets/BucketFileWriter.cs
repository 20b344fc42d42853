using LiteDB;

namespace LshIndex.Storage;

/// <summary>Writes a bucket file once, in small transactions, since LiteDB pins every page of a transaction in memory.</summary>
internal sealed class BucketFileWriter : IDisposable
{
    private const int PagesATransaction = 48;
    private const int PagesADirectoryDocument = 128;

    private readonly ChecksummedStream _stream;
    private readonly LiteDbEngine _engine;
    private readonly List<BsonDocument> _pending = [];
    private int _table;

    public BucketFileWriter(IFile emptyFile)
    {
        _stream = ChecksummedStream.ForWriting(emptyFile);
        try
        {
            _engine = new LiteDbEngine(_stream);
        }
        catch (BucketFileException)
        {
            // LiteDB reads back the header that it has just written.
            _stream.ThrowIfWriteFailed();
            throw;
        }
    }

    public void Add(int table, int number, byte[] page)
    {
        if (table != _table || _pending.Count == PagesATransaction)
        {
            Flush();
        }

        _table = table;
        _pending.Add(BucketDocuments.Of(number, page));
    }

    /// <summary>Completes the file. The caller syncs it.</summary>
    public void Finish(PageDirectory directory, long stamp)
    {
        int number = 0;
        foreach (byte[] part in directory.ToBytes().Chunk(PagesADirectoryDocument * PageLayout.Bytes))
        {
            Add(PageLayout.DirectoryTable, number++, part);
        }

        Flush();
        _engine.Dispose();
        _stream.Finish(stamp);
    }

    public void Dispose()
    {
        _engine.Dispose();
        _stream.Dispose();
    }

    private void Flush()
    {
        try
        {
            if (_pending.Count > 0)
            {
                _engine.BeginTransaction();
                _engine.Database.Insert(BucketDocuments.CollectionOf(_table), _pending, BsonAutoId.Int32);
                _engine.Database.Commit();
                _engine.Database.Checkpoint();
                _pending.Clear();
            }
        }
        catch
        {
            _engine.Abandon();
            throw;
        }

        _stream.ThrowIfWriteFailed();
    }
}
