using System.Text;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Engine;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;
using Microsoft.Data.Sqlite;

namespace LshIndex.Benchmarks.Baselines;

/// <summary>
/// The text index that a careful user would build on SQLite, with the library's signatures, bucket keys and LZ4 content. It only
/// inserts, so it does less than an upsert must.
/// </summary>
internal static class SqliteStore
{
    private const int ItemsPerTransaction = 100_000;

    public static SqliteConnection Open(string path)
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        connection.Open();

        // The exclusive lock spares each statement its system calls.
        Execute(connection, """
            PRAGMA page_size = 16384;
            PRAGMA locking_mode = EXCLUSIVE;
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = FULL;
            PRAGMA cache_size = -2000000;
            PRAGMA mmap_size = 17179869184;
            PRAGMA temp_store = MEMORY;
            CREATE TABLE IF NOT EXISTS items (id INTEGER PRIMARY KEY, key BLOB NOT NULL UNIQUE, signature BLOB, compressed INTEGER, content BLOB);
            CREATE TABLE IF NOT EXISTS buckets (bucket INTEGER, item INTEGER, PRIMARY KEY (bucket, item)) WITHOUT ROWID;
            """);
        return connection;
    }

    public static long BucketOf(BucketKey key) => ((long)key.Band << 32) | key.Fingerprint;

    /// <summary>The seconds to create, fill and close a database. Another core sketches and sorts each batch while the last is written.</summary>
    public static double Build(string path, Scheme<string> scheme, IEnumerable<KeyValuePair<string, string>> items) => Timing.Of(() =>
    {
        using SqliteConnection connection = Open(path);
        using var addItem = new SqliteStatement(connection, "INSERT INTO items VALUES (?, ?, ?, ?, ?)");

        // OR IGNORE needs no statement journal, which a many-row insert would otherwise keep.
        using var addBuckets = new SqliteStatement(connection, "INSERT OR IGNORE INTO buckets VALUES " + string.Join(", ", Enumerable.Repeat("(?, ?)", scheme.Bands)));
        using IEnumerator<KeyValuePair<string, string>> source = items.GetEnumerator();
        (Batch ready, Batch next) = (new Batch(scheme), new Batch(scheme));
        ready.Fill(source, 0);
        while (ready.Count > 0)
        {
            Task filling = Task.Run(() => next.Fill(source, ready.End));
            Execute(connection, "BEGIN");
            ready.Insert(addItem, addBuckets);
            Execute(connection, "COMMIT");
            filling.GetAwaiter().GetResult();
            (ready, next) = (next, ready);
        }
    });

    private static void Execute(SqliteConnection connection, string sql)
    {
        using SqliteCommand command = connection.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    private sealed class Batch(Scheme<string> scheme)
    {
        // An entry is a bucket above an item's place in the batch, so that a plain sort orders both.
        private const int PlaceBits = 20;

        private readonly Searcher _searcher = new(scheme);
        private readonly PreparedFrames _frames = new(scheme);
        private readonly Buffer<long> _entries = new();
        private long _firstId;

        public int Count => _frames.Count;

        public long End => _firstId + Count;

        public void Fill(IEnumerator<KeyValuePair<string, string>> source, long firstId)
        {
            _firstId = firstId;
            _frames.Clear();
            _entries.Clear();
            for (int place = 0; place < ItemsPerTransaction && source.MoveNext(); place++)
            {
                ((Sketcher<string>)_searcher.Sketcher).Sketch(source.Current.Value);
                _frames.AddUpsert(Encoding.UTF8.GetBytes(source.Current.Key), _searcher);
                foreach (BucketKey key in _frames.KeysAt(place))
                {
                    _entries.Add((BucketOf(key) << PlaceBits) + place);
                }
            }

            _entries.Span.Sort();
        }

        public void Insert(SqliteStatement addItem, SqliteStatement addBuckets)
        {
            for (int place = 0; place < Count; place++)
            {
                Frame frame = _frames.FrameAt(place);
                addItem.Bind(_firstId + place).Bind(frame.Head.Key).Bind(frame.Head.Signature).Bind(frame.Head.IsCompressed ? 1 : 0).Bind(frame.StoredContent).Step();
            }

            for (int first = 0; first < _entries.Count; first += scheme.Bands)
            {
                foreach (long entry in _entries.Span.Slice(first, scheme.Bands))
                {
                    addBuckets.Bind(entry >> PlaceBits).Bind(_firstId + (entry & ((1 << PlaceBits) - 1)));
                }

                addBuckets.Step();
            }
        }
    }
}
