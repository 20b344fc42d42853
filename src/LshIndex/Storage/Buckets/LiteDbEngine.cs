using System.Reflection;
using System.Runtime.InteropServices;
using LiteDB;
using LiteDB.Engine;

namespace LshIndex.Storage;

/// <summary>
/// LiteDB over one bucket file, with the two things that need its internals. Each has a way out for a LiteDB with other
/// internals. The types are named in full so that trimming keeps their members. One thread at a time.
/// </summary>
internal sealed class LiteDbEngine : IDisposable
{
    private const BindingFlags Private = BindingFlags.Instance | BindingFlags.NonPublic;

    private static readonly FieldInfo? Disk = typeof(LiteEngine).GetField("_disk", Private);
    private static readonly PropertyInfo? Cache = Type.GetType("LiteDB.Engine.DiskService, LiteDB")?.GetProperty("Cache");
    private static readonly MethodInfo? Clear =
        Type.GetType("LiteDB.Engine.MemoryCache, LiteDB")?.GetMethod("Clear", Type.EmptyTypes);

    private readonly LiteDbTransactions? _transactions;

    /// <summary>The log stays in memory: the file is written once, and is synced and named only when it is whole.</summary>
    public LiteDbEngine(ChecksummedStream stream)
    {
        Database = new(new EngineSettings
        {
            DataStream = stream,
            LogStream = new MemoryStream(),
            Collation = Collation.Binary,
            ReadOnly = !stream.CanWrite,
        });
        _transactions = LiteDbTransactions.TryFor(Database);
    }

    public LiteEngine Database { get; }

    /// <summary>
    /// Empties the idle engine's page cache, as its own checkpoint does. The public way is to reopen the engine, but that
    /// leaves as many bytes of large-object garbage as were read, which can double the memory of an index.
    /// </summary>
    public bool TryEmptyCache()
    {
        try
        {
            if (Clear is null || Disk?.GetValue(Database) is not object disk || Cache?.GetValue(disk) is not object cache)
            {
                return false;
            }

            Clear.Invoke(cache, null);
            return true;
        }
        catch (TargetInvocationException)
        {
            return false;
        }
    }

    /// <summary>Every query and insert must lie between this and a commit. After an exception, only disposal is left.</summary>
    public void BeginTransaction()
    {
        if (_transactions is null)
        {
            Database.BeginTrans();
        }
        else
        {
            _transactions.Begin();
        }
    }

    /// <summary>
    /// After any exception from the engine. A transaction that LiteDB began must never be finalized, so it is kept
    /// alive.
    /// </summary>
    public void Abandon()
    {
        if (_transactions is null)
        {
            _ = GCHandle.Alloc(Database);
        }
    }

    public void Dispose()
    {
        try
        {
            Database.Dispose();
        }
        catch (OutOfMemoryException)
        {
            // It owns no file.
        }
    }
}
