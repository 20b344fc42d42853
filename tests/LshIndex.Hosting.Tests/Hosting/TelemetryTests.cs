using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Text.RegularExpressions;

namespace LshIndex.Hosting.Tests.Hosting;

/// <summary>Listeners hear the whole process, so each test gives its index a name of its own.</summary>
public sealed class TelemetryTests : HostTest
{
    private readonly string _name = $"{Guid.NewGuid():N}.lsh";
    private readonly ConcurrentQueue<(Instrument Instrument, double Value, KeyValuePair<string, object>[] Tags)> _measured = [];

    private KeyValuePair<string, object> Tag => new("lshindex.index", _name);

    [Fact]
    public void Metrics_count_what_was_done_and_carry_only_the_index_name()
    {
        using MeterListener listener = Listen();
        using SimilarityIndex<string> index = Create();
        Fill(index, 10);
        index.Delete("secret-key-0");
        index.QueryByKey("secret-key-1");
        index.Query($"secret-text {Stories.Number(2)}");
        Assert.Equal((2, 2), (index.GetStatistics().Queries, index.GetStatistics().Candidates));
        index.Query("secret-text", new QueryOptions { Threshold = 0.1 });

        listener.RecordObservableInstruments();

        Assert.Equal([11], Values("lshindex.writes"));
        Assert.Equal([3], Values("lshindex.queries"));
        Assert.Equal([1], Values("lshindex.scans"));
        Assert.Equal([index.GetStatistics().Candidates], Values("lshindex.candidates"));
        Assert.Equal([9], Values("lshindex.items"));
        Assert.Equal([1], Values("lshindex.segments"));
        Assert.InRange(Assert.Single(Values("lshindex.dead_share")), 0.08, 0.14);
        Assert.Equal(3, Values("lshindex.query.duration").Count(seconds => seconds > 0));
        Assert.All(_measured, measurement => Assert.Equal([Tag], measurement.Tags));
        Assert.Equal(Documented("Metrics"), _measured.Select(measurement => measurement.Instrument.Name).Distinct().Order());
    }

    [Fact]
    public void A_closed_index_reports_nothing()
    {
        using MeterListener listener = Listen();
        using (Create())
        {
            listener.RecordObservableInstruments();
        }

        listener.RecordObservableInstruments();

        Assert.Equal([0], Values("lshindex.items"));
    }

    [Fact]
    public void Closing_one_index_ends_no_metric_of_another()
    {
        // OpenTelemetry knows an instrument by its name, and ends it for all once one of that name is completed.
        ConcurrentQueue<string> completed = [];
        using MeterListener listener = Listen();
        listener.MeasurementsCompleted = (instrument, _) => completed.Enqueue(instrument.Name);
        using SimilarityIndex<string> index = Create();
        Fill(index, 2);

        index.Rebuild(Folder["rebuilt"], Space.Text(0.5));
        SimilarityIndex.OpenRead(Folder["rebuilt"]).Dispose();
        listener.RecordObservableInstruments();

        Assert.Empty(completed);
        Assert.Equal([2], Values("lshindex.items"));
    }

    [Fact]
    public void Activities_cover_each_operation_and_hold_no_key_or_item()
    {
        ConcurrentQueue<Activity> heard = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "LshIndex",
            Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded,
            ActivityStopped = heard.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        using Activity request = new Activity("request").Start();

        using (SimilarityIndex<string> index = Create())
        {
            Fill(index, 2);
            index.UpsertMany([new("secret-key-2", $"secret-text {Stories.Number(1)}")]);
            index.AddIfUnique("secret-key-3", $"secret-text {Stories.Number(0)}");
            index.QueryByKey("secret-key-1");
            Assert.Throws<KeyNotFoundException>(() => index.QueryByKey("secret-key-9"));
            index.Delete("secret-key-0");
            index.Compact();
        }

        Activity[] activities = [.. heard.Where(activity => activity.TagObjects.Contains(Tag))];
        Assert.Equal(Documented("Activities"), activities.Select(activity => activity.OperationName).Distinct().Order());
        Activity query = Assert.Single(activities, activity => activity.OperationName == "lshindex.query");
        Assert.Equal(2, query.GetTagItem("lshindex.matches"));
        Assert.Same(request, query.Parent);
        Assert.All(activities, activity => Assert.DoesNotContain("secret", Describe(activity)));
    }

    private static string Describe(Activity activity) => string.Join(
        ' ',
        [activity.DisplayName, activity.StatusDescription, .. activity.TagObjects, .. activity.Baggage, .. activity.Events.Select(happened => $"{happened.Name} {string.Join(' ', happened.Tags)}")]);

    /// <summary>The names in the first column of the table under a heading of the manual.</summary>
    private static IEnumerable<string> Documented(string heading)
    {
        string section = File.ReadAllText(Path.Combine(Repository.Root, "docs", "hosting.md")).Split($"\n## {heading}\n")[1].Split("\n## ")[0];
        return Regex.Matches(section, @"^\| `(lshindex\.[^`]+)`", RegexOptions.Multiline).Select(row => row.Groups[1].Value).Order();
    }

    private SimilarityIndex<string> Create() => SimilarityIndex.Create(Folder[_name], Space.Text(), new IndexOptions { AutoCompact = false });

    private double[] Values(string instrument) => [.. _measured.Where(measurement => measurement.Instrument.Name == instrument).Select(measurement => measurement.Value)];

    private MeterListener Listen()
    {
        var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Meter.Name == "LshIndex")
                {
                    self.EnableMeasurementEvents(instrument);
                }
            },
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Record(instrument, value, tags));
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Record(instrument, value, tags));
        listener.Start();
        return listener;
    }

    private void Record(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object>> tags)
    {
        KeyValuePair<string, object>[] all = [.. tags];
        if (all.Contains(Tag))
        {
            _measured.Enqueue((instrument, value, all));
        }
    }
}
