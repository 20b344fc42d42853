using System.Buffers.Binary;
using System.Text;
using K4os.Compression.LZ4;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Hashing;
using LshIndex.Spaces;
using Microsoft.Data.Sqlite;

namespace LshIndex.Benchmarks.Baselines;

/// <summary>Queries a <see cref="SqliteStore"/>: one statement probes all bands, then come the library's signature check and exact score.</summary>
internal sealed class SqliteSearcher : IDisposable
{
    private readonly Scheme<string> _scheme;
    private readonly Sketcher<string> _sketcher;
    private readonly SqliteConnection _connection;
    private readonly SqliteStatement _probe, _readItem;
    private readonly Buffer<BucketKey> _keys = new();
    private readonly Buffer<byte> _content = new();
    private readonly HashSet<long> _seen = [];
    private long _candidates;

    private SqliteSearcher(string path, Scheme<string> scheme)
    {
        (_scheme, _sketcher, _connection) = (scheme, scheme.CreateSketcher(), SqliteStore.Open(path));
        _probe = new(_connection, string.Join(" UNION ALL ", Enumerable.Repeat("SELECT item FROM buckets WHERE bucket = ?", scheme.Bands)));
        _readItem = new(_connection, "SELECT key, signature, compressed, content FROM items WHERE id = ?");
    }

    public static QueryCost Measure(string path, Scheme<string> scheme, Workload<string> workload)
    {
        using var searcher = new SqliteSearcher(path, scheme);
        return QueryCost.Warm(new Searchable<string>(searcher.Query, () => searcher._candidates), workload);
    }

    public void Dispose()
    {
        _probe.Dispose();
        _readItem.Dispose();
        _connection.Dispose();
    }

    private List<Match> Query(string text)
    {
        _sketcher.Sketch(text);
        _sketcher.Aim(_scheme.Threshold, scanning: false);
        _keys.Clear();
        _sketcher.AddProbeKeys(_keys);
        foreach (BucketKey key in _keys.Span)
        {
            _probe.Bind(SqliteStore.BucketOf(key));
        }

        List<Match> matches = [];
        _seen.Clear();
        while (_probe.Step())
        {
            long id = _probe.Integer(0);
            if (_seen.Add(id) && Check(id) is Match match)
            {
                matches.Add(match);
            }
        }

        _candidates += _seen.Count;
        matches.Sort((a, b) => b.Score.CompareTo(a.Score));
        return matches;
    }

    private Match? Check(long id)
    {
        _readItem.Bind(id).Step();
        ReadOnlySpan<byte> signature = _readItem.Blob(1);
        Match? match = _sketcher.MayMatch(signature) && _sketcher.Score(signature, Content()) is var score && score >= _scheme.Threshold
            ? new Match(Encoding.UTF8.GetString(_readItem.Blob(0)), score)
            : null;
        _readItem.Reset();
        return match;
    }

    private ReadOnlySpan<byte> Content()
    {
        ReadOnlySpan<byte> stored = _readItem.Blob(3);
        if (_readItem.Integer(2) == 0)
        {
            return stored;
        }

        LZ4Codec.Decode(stored[sizeof(int)..], _content.Reset(BinaryPrimitives.ReadInt32LittleEndian(stored)));
        return _content.Span;
    }
}
