using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Reflection;
using LshIndex.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace LshIndex.Probe;

/// <summary>What trimming, or another platform, could take away without changing an answer.</summary>
internal static class Features
{
    private const string Story = "The coast road is closed until Friday.";

    public static async Task HostAsync(string scratch)
    {
        HostApplicationBuilder builder = NewBuilder(
            scratch,
            "News:Path=news", "News:Space=text", "News:Threshold=0.7", "News:Durability=Relaxed", "News:MemoryBudget=2000000",
            "Tags:Path=tags", "Tags:Space=set", "Tags:Elements=int",
            "Follower:Path=news", "Follower:ReadOnly=true", "Follower:RefreshInterval=00:00:00.05");
        var log = new Log();
        builder.Logging.AddProvider(log);
        builder.Services.AddSimilarityIndex<string>(builder.Configuration.GetSection("News"));
        builder.Services.AddSimilarityIndex<IReadOnlyCollection<int>>(builder.Configuration.GetSection("Tags"), name: "tags");
        builder.Services.AddSimilarityIndex<string>(builder.Configuration.GetSection("Follower"), name: "follower");
        builder.Services.AddSimilarityIndex("codes", Space.Hamming(8, 1), name: "codes");
        using (IHost host = builder.Build())
        {
            await host.StartAsync();
            var news = host.Services.GetRequiredService<SimilarityIndex<string>>();
            await news.UpsertAsync("a", Story);
            Expect.That(news.Space.Threshold == 0.7 && (await news.AddIfUniqueAsync("b", Story + "!")).DuplicateOf == "a");
            Expect.That(host.Services.GetRequiredKeyedService<SimilarityIndex<IReadOnlyCollection<int>>>("tags").AddIfUnique("a", [1]).Added);
            var follower = host.Services.GetRequiredKeyedService<SimilarityIndex>("follower");
            Expect.That(SpinWait.SpinUntil(() => follower.Contains("a"), TimeSpan.FromMinutes(2)));
            HealthReport health = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
            Expect.That(health is { Status: HealthStatus.Healthy, Entries.Count: 4 } && health.Entries["lshindex"].Data["count"] is 1L);
            await host.StopAsync();
        }

        Expect.That(log.Lines.Any(line => line.Contains("opened for writing, with 0 items (space=text threshold=0.7")));
        Expect.That(log.Lines.Count(line => line.EndsWith(": closed.", StringComparison.Ordinal)) == 4);
    }

    public static void RefuseMisspeltSetting(string scratch)
    {
        HostApplicationBuilder builder = NewBuilder(scratch, "Index:Path=misspelt", "Index:Treshold=0.7");
        builder.Services.AddSimilarityIndex<string>(builder.Configuration.GetSection("Index"));
        using IHost host = builder.Build();
        Expect.That(Expect.Throws<OptionsValidationException>(host.Start).Message.Contains("treshold", StringComparison.OrdinalIgnoreCase));
    }

    public static void Observe(string scratch)
    {
        ConcurrentBag<string> seen = [];
        using var meters = new MeterListener { InstrumentPublished = (instrument, listener) => listener.EnableMeasurementEvents(instrument) };
        meters.SetMeasurementEventCallback<long>((instrument, value, _, _) => seen.Add($"{instrument.Name}={value}"));
        meters.Start();
        using var activities = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "LshIndex",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity => seen.Add(activity.OperationName),
        };
        ActivitySource.AddActivityListener(activities);
        using SimilarityIndex<string> index = Filled(Path.Combine(scratch, "observed"), 7);
        meters.RecordObservableInstruments();
        Expect.That(seen.Contains("lshindex.items=7") && seen.Contains("lshindex.write_many"));
    }

    public static void Maintain(string scratch)
    {
        string[] copies = [.. new[] { "backup", "rebuilt", "merged", "repaired" }.Select(name => Path.Combine(scratch, name))];
        using SimilarityIndex<string> index = Filled(Path.Combine(scratch, "maintained"), 100);
        index.Backup(copies[0]);
        index.Rebuild(copies[1], Space.Text(0.5));
        SimilarityIndex.Merge(copies[2], [index.Path, copies[0]], MergeConflict.Last);
        Expect.That(SimilarityIndex.Repair(index.Path, copies[3]).IsComplete);
        foreach (string path in copies)
        {
            Expect.Intact(path);
            using SimilarityIndex<string> copy = SimilarityIndex.OpenRead<string>(path);
            Expect.Same(index, copy);
        }
    }

    /// <summary>The bucket file has more pages than LiteDB may cache. A failure to read it would show as an event.</summary>
    public static void ExceedBudget(string scratch)
    {
        string path = Path.Combine(scratch, "large");
        int[][] sets = [.. Enumerable.Range(0, 8000).Select(number => new[] { number })];
        using (SimilarityIndex<IReadOnlyCollection<int>> index = SimilarityIndex.Create(path, Space.Set<int>(0.8, new() { Bands = 40, Rows = 1 })))
        {
            index.UpsertMany(sets.Select(set => new KeyValuePair<string, IReadOnlyCollection<int>>($"{set[0]}", set)));
            index.Compact();
        }

        ConcurrentBag<string> events = [];
        var options = new IndexOptions { MemoryBudget = 1 << 20, OnEvent = raised => events.Add(raised.Message) };
        using SimilarityIndex<IReadOnlyCollection<int>> reader = SimilarityIndex.OpenRead<IReadOnlyCollection<int>>(path, options);
        Expect.That(Directory.GetFiles(path, "*.buckets").Any(file => new FileInfo(file).Length > 2 << 20));
        Expect.That(sets.Take(60).All(set => reader.Query(set) is [{ Score: 1 }]));
        Expect.Same([], events);
    }

    /// <summary>Without them the library still answers, but holds more memory. This reads its own fields, and so keeps nothing of LiteDB's.</summary>
    public static void FindInternals()
    {
        FieldInfo[] fields = Type.GetType("LshIndex.Storage.LiteDbEngine, LshIndex", throwOnError: true)!
            .GetFields(BindingFlags.Static | BindingFlags.NonPublic);
        Expect.That(fields.Any(field => field.FieldType.IsSubclassOf(typeof(MemberInfo))));
        Expect.Same([], fields.Where(field => field.GetValue(null) is null).Select(field => field.Name));
    }

    private static HostApplicationBuilder NewBuilder(string scratch, params string[] settings)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = Directory.CreateDirectory(scratch).FullName });
        builder.Configuration.AddCommandLine(settings);
        return builder;
    }

    private static SimilarityIndex<string> Filled(string path, int count)
    {
        SimilarityIndex<string> index = SimilarityIndex.Create(path, Space.Text());
        index.UpsertMany(Enumerable.Range(0, count).Select(number => KeyValuePair.Create($"{number}", Items.Words(new Random(number), 20))));
        return index;
    }

    private sealed class Log : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = [];

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            Lines.Enqueue(formatter(state, exception));

        public void Dispose()
        {
        }
    }
}
