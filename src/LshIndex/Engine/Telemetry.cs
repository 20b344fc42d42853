using System.Diagnostics;
using System.Diagnostics.Metrics;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>What one search did.</summary>
internal record struct SearchWork(long Queries, long Scans, long Candidates, long Scored, long Capped);

/// <summary>
/// One index's counts, and their publication through <see cref="IndexMeter"/> and <see cref="ActivitySource"/>. Neither
/// ever carries a key or an item.
/// </summary>
internal sealed class Telemetry : IDisposable
{
    public const string Name = "LshIndex";

    private const string IndexTag = "lshindex.index";

    // Each processor counts on a cache line of its own, so that querying threads do not slow each other.
    private const int Stripes = 16, LongsAStripe = 16;

    private static readonly ActivitySource Activities = new(Name);

    private readonly Histogram<double> _queryTime = IndexMeter.QueryTime;
    private readonly long[] _work = new long[(Stripes + 1) * LongsAStripe];
    private long _writes;

    public Telemetry(IndexFolder folder, SnapshotSource snapshots)
    {
        Tag = new(IndexTag, Path.GetFileName(folder.Path));
        IndexMeter.Add(this, snapshots);
    }

    public KeyValuePair<string, object?> Tag { get; }

    public long Writes => Volatile.Read(ref _writes);

    public SearchWork Work => new(Sum(0), Sum(1), Sum(2), Sum(3), Sum(4));

    /// <summary>Null unless someone listens.</summary>
    public static Activity? Start(string operation, IndexFolder folder) =>
        Activities.HasListeners() ? Activities.StartActivity("lshindex." + operation)?.SetTag(IndexTag, Path.GetFileName(folder.Path)) : null;

    /// <summary>Under the writer's lock.</summary>
    public void CountWrite() => Volatile.Write(ref _writes, _writes + 1);

    public void Count(SearchWork work)
    {
        int stripe = (1 + (Thread.GetCurrentProcessorId() & (Stripes - 1))) * LongsAStripe;
        ReadOnlySpan<long> counts = [work.Queries, work.Scans, work.Candidates, work.Scored, work.Capped];
        for (int i = 0; i < counts.Length; i++)
        {
            if (counts[i] != 0)
            {
                Interlocked.Add(ref _work[stripe + i], counts[i]);
            }
        }
    }

    /// <summary>Zero unless someone listens.</summary>
    public long StartTiming() => _queryTime.Enabled ? Stopwatch.GetTimestamp() : 0;

    public void EndTiming(long started)
    {
        if (started != 0)
        {
            _queryTime.Record(Stopwatch.GetElapsedTime(started).TotalSeconds, Tag);
        }
    }

    public void Dispose() => IndexMeter.Remove(this);

    private long Sum(int counter) => Enumerable.Range(1, Stripes).Sum(stripe => Volatile.Read(ref _work[(stripe * LongsAStripe) + counter]));
}
