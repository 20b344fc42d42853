using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace LshIndex.Engine;

/// <summary>
/// The process's one meter, which reads the counts of every open index. OpenTelemetry ends a metric for all when one of
/// several meters with its name is disposed.
/// </summary>
internal static class IndexMeter
{
    private static readonly ConcurrentDictionary<Telemetry, SnapshotSource> Open = [];
    private static readonly Meter Meter = CreateMeter();

    public static Histogram<double> QueryTime { get; } = Meter.CreateHistogram(
        "lshindex.query.duration",
        "s",
        "The time of a query.",
        null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3],
        });

    public static void Add(Telemetry index, SnapshotSource snapshots) => Open[index] = snapshots;

    public static void Remove(Telemetry index) => Open.TryRemove(index, out _);

    private static Meter CreateMeter()
    {
        var meter = new Meter(Telemetry.Name);
        meter.CreateObservableCounter("lshindex.writes", Each((index, _) => index.Writes), "{write}", "Upserts and deletes.");
        meter.CreateObservableCounter("lshindex.queries", Each((index, _) => index.Work.Queries), "{query}", "Searches.");
        meter.CreateObservableCounter(
            "lshindex.scans", Each((index, _) => index.Work.Scans), "{query}", "Searches that scanned the whole index.");
        meter.CreateObservableCounter(
            "lshindex.candidates", Each((index, _) => index.Work.Candidates), "{item}",
            "Stored signatures that searches checked.");
        meter.CreateObservableGauge("lshindex.items", Each((_, snapshots) => snapshots.LiveCount), "{item}", "Live items.");
        meter.CreateObservableGauge(
            "lshindex.segments", Each((_, snapshots) => (long)snapshots.Current.Views.Length), "{segment}",
            "Segments, the active one included.");
        meter.CreateObservableGauge(
            "lshindex.dead_share", Each((_, snapshots) => snapshots.Current.DeadShare), "1",
            "The share of bytes that compaction would reclaim.");
        return meter;
    }

    private static Func<IEnumerable<Measurement<T>>> Each<T>(Func<Telemetry, SnapshotSource, T> read)
        where T : struct => () =>
    {
        List<Measurement<T>> measurements = [];
        foreach ((Telemetry index, SnapshotSource snapshots) in Open)
        {
            try
            {
                measurements.Add(new(read(index, snapshots), index.Tag));
            }
            catch (Exception error) when (error is ObjectDisposedException or IOException)
            {
                // One index that is closing, or cannot be read, must not silence the others.
            }
        }

        return measurements;
    };
}
