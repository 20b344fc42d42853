using System.Diagnostics;
using System.Diagnostics.Metrics;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>What one search did.</summary>
internal record struct SearchWork(long Queries, long Scans, long Candidates, long Scored);

/// <summary>One index's counts, and their publication through <see cref="Meter"/> and <see cref="ActivitySource"/>. Neither ever carries a key or an item.</summary>
internal sealed class Telemetry : IDisposable
{
    private const string Name = "LshIndex";
    private const string IndexTag = "lshindex.index";

    // Each processor counts on a cache line of its own, so that querying threads do not slow each other.
    private const int Stripes = 16, LongsAStripe = 16;

    private static readonly ActivitySource Activities = new(Name);

    private readonly Meter _meter = new(Name);
    private readonly Histogram<double> _queryTime;
    private readonly KeyValuePair<string, object?> _tag;
    private readonly long[] _work = new long[(Stripes + 1) * LongsAStripe];
    private long _writes;

    public Telemetry(IndexFolder folder, SnapshotSource snapshots)
    {
        _tag = new(IndexTag, Path.GetFileName(folder.Path));
        _queryTime = _meter.CreateHistogram("lshindex.query.duration", "s", "The time of a query.", null, new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3],
        });
        _meter.CreateObservableCounter("lshindex.writes", () => Measure(() => Volatile.Read(ref _writes)), "{write}", "Upserts and deletes.");
        _meter.CreateObservableCounter("lshindex.queries", () => Measure(() => Work.Queries), "{query}", "Searches.");
        _meter.CreateObservableCounter("lshindex.scans", () => Measure(() => Work.Scans), "{query}", "Searches that scanned the whole index.");
        _meter.CreateObservableCounter("lshindex.candidates", () => Measure(() => Work.Candidates), "{item}", "Stored signatures that searches checked.");
        _meter.CreateObservableGauge("lshindex.items", () => Measure(() => snapshots.LiveCount), "{item}", "Live items.");
        _meter.CreateObservableGauge("lshindex.segments", () => Measure(() => (long)snapshots.Current.Views.Length), "{segment}", "Segments, the active one included.");
        _meter.CreateObservableGauge("lshindex.dead_share", () => Measure(() => snapshots.Current.DeadShare), "1", "The share of bytes that compaction would reclaim.");
    }

    public SearchWork Work => new(Sum(0), Sum(1), Sum(2), Sum(3));

    /// <summary>Null unless someone listens.</summary>
    public static Activity? Start(string operation, IndexFolder folder) =>
        Activities.HasListeners() ? Activities.StartActivity("lshindex." + operation)?.SetTag(IndexTag, Path.GetFileName(folder.Path)) : null;

    /// <summary>Under the writer's lock.</summary>
    public void CountWrite() => Volatile.Write(ref _writes, _writes + 1);

    public void Count(SearchWork work)
    {
        int stripe = (1 + (Thread.GetCurrentProcessorId() & (Stripes - 1))) * LongsAStripe;
        ReadOnlySpan<long> counts = [work.Queries, work.Scans, work.Candidates, work.Scored];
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
            _queryTime.Record(Stopwatch.GetElapsedTime(started).TotalSeconds, _tag);
        }
    }

    public void Dispose() => _meter.Dispose();

    private long Sum(int counter) => Enumerable.Range(1, Stripes).Sum(stripe => Volatile.Read(ref _work[(stripe * LongsAStripe) + counter]));

    private Measurement<T>[] Measure<T>(Func<T> read)
        where T : struct
    {
        try
        {
            return [new Measurement<T>(read(), _tag)];
        }
        catch (ObjectDisposedException)
        {
            return [];
        }
    }
}
