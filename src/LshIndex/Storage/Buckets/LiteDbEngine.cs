using System.Collections;
using System.Diagnostics.CodeAnalysis;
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
    private static readonly FieldInfo? Monitor = typeof(LiteEngine).GetField("_monitor", Private);
    private static readonly PropertyInfo? Cache = Type.GetType("LiteDB.Engine.DiskService, LiteDB")?.GetProperty("Cache");
    private static readonly MethodInfo? Clear = Type.GetType("LiteDB.Engine.MemoryCache, LiteDB")?.GetMethod("Clear", Type.EmptyTypes);
    private static readonly PropertyInfo? Transactions = Type.GetType("LiteDB.Engine.TransactionMonitor, LiteDB")?.GetProperty("Transactions");

    // Found and made beforehand, since they are needed when memory has run out. A failure leaves one transaction at most.
    private readonly ICollection? _transactions;
    private readonly object?[] _abandoned = new object?[4];

    /// <summary>The log stays in memory: the file is written once, and is synced and named only when it is whole.</summary>
    public LiteDbEngine(ChecksummedStream stream)
    {
        Database = new(new EngineSettings { DataStream = stream, LogStream = new MemoryStream(), Collation = Collation.Binary, ReadOnly = !stream.CanWrite });
        _transactions = Monitor?.GetValue(Database) is object monitor ? Transactions?.GetValue(monitor) as ICollection : null;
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

    /// <summary>
    /// After any exception from the engine. A transaction that it interrupted has a finalizer that throws, which ends the
    /// process. It holds nothing but memory, so it is kept from being finalized.
    /// </summary>
    [SuppressMessage("Usage", "CA1816", Justification = "The finalizer is LiteDB's.")]
    public void Abandon()
    {
        if (_transactions is null)
        {
            _ = GCHandle.Alloc(Database);
        }

        _transactions?.CopyTo(_abandoned, 0);
        foreach (object? transaction in _abandoned)
        {
            if (transaction is not null)
            {
                GC.SuppressFinalize(transaction);
            }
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
