using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace LshIndex.Benchmarks.Baselines;

/// <summary>
/// A prepared statement on a connection's own handle. It spares the baseline what <see cref="SqliteCommand"/> spends on boxing,
/// parameter names and copies of blobs.
/// </summary>
internal sealed class SqliteStatement : IDisposable
{
    private readonly sqlite3 _database;
    private readonly sqlite3_stmt _statement;
    private int _bound;

    public SqliteStatement(SqliteConnection connection, string sql)
    {
        _database = connection.Handle!;
        Check(raw.sqlite3_prepare_v2(_database, sql, out _statement));
    }

    public SqliteStatement Bind(long value) => Check(raw.sqlite3_bind_int64(_statement, ++_bound, value));

    public SqliteStatement Bind(ReadOnlySpan<byte> value) => Check(raw.sqlite3_bind_blob(_statement, ++_bound, value));

    /// <summary>Moves to the next row. After the last, the statement is ready to be bound again.</summary>
    public bool Step()
    {
        int result = raw.sqlite3_step(_statement);
        if (result != raw.SQLITE_ROW)
        {
            Check(result);
            Reset();
        }

        return result == raw.SQLITE_ROW;
    }

    public void Reset()
    {
        _bound = 0;
        Check(raw.sqlite3_reset(_statement));
    }

    public long Integer(int column) => raw.sqlite3_column_int64(_statement, column);

    /// <summary>Valid until the next step or reset.</summary>
    public ReadOnlySpan<byte> Blob(int column) => raw.sqlite3_column_blob(_statement, column);

    public void Dispose() => _statement.Dispose();

    private SqliteStatement Check(int result)
    {
        SqliteException.ThrowExceptionForRC(result, _database);
        return this;
    }
}
