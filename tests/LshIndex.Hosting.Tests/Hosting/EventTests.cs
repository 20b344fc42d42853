using System.Collections.Concurrent;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace LshIndex.Hosting.Tests.Hosting;

/// <summary>Provokes each kind of event in real files, and looks at the log and the health check.</summary>
public sealed class EventTests : HostTest
{
    private static readonly IndexOptions SmallSegments = new() { SegmentSize = 4096, AutoCompact = false };

    [Fact]
    public async Task Sealing_and_compaction_are_logged_and_reach_the_apps_own_handler()
    {
        ConcurrentQueue<IndexEvent> own = [];
        IHost host = await StartWith(SmallSegments with { OnEvent = own.Enqueue });

        Fill(IndexOf(host), 30);
        IndexOf(host).Compact();
        await host.StopAsync();

        AssertLogged("Sealed", 11, LogLevel.Information);
        AssertLogged("Compacted", 12, LogLevel.Information);
        Assert.Equal(Log.Entries.Where(entry => entry.Id >= 10).Select(entry => entry.Name).Order(), own.Select(happened => happened.Kind.ToString()).Order());
    }

    [Fact]
    public async Task Recovery_and_rebuilt_bucket_maps_are_warnings()
    {
        Prepare();
        File.AppendAllText(Files("*.seg")[^1], "secret-text of a torn write");
        File.Delete(Files("*.buckets")[0]);

        IHost host = await StartWith(SmallSegments);

        Assert.Single(IndexOf(host).QueryByKey("secret-key-0"));
        AssertLogged("Recovered", 10, LogLevel.Warning);
        AssertLogged("BucketMapsRebuilt", 13, LogLevel.Warning);
        Assert.Equal(HealthStatus.Healthy, (await HealthOf(host)).Status);
    }

    [Fact]
    public async Task A_failed_write_is_unhealthy()
    {
        IHost host = await StartWith(SmallSegments);

        // A folder stands where the next segment must go.
        Directory.CreateDirectory(Folder["news/000002.seg"]);
        Assert.ThrowsAny<IOException>(() => Fill(IndexOf(host), 30));

        HealthReportEntry health = await HealthOf(host);
        Assert.Equal(HealthStatus.Unhealthy, health.Status);
        Assert.Same(IndexOf(host).WriteFailure, health.Exception);
        Assert.Same(health.Exception, AssertLogged("WriteFailed", 15, LogLevel.Error).Exception);
    }

    [Fact]
    public async Task A_failed_compaction_is_degraded_until_one_succeeds()
    {
        Prepare();
        int last = int.Parse(Path.GetFileNameWithoutExtension(Files("*.seg")[^1]), provider: null);
        IHost host = await StartWith(SmallSegments with { AutoCompact = true });

        // Folders stand where merged segments must go.
        string[] obstacles = [.. Enumerable.Range(last + 1, 50).Select(number => Directory.CreateDirectory(Folder[$"news/{number:D6}.seg"]).FullName)];
        await TickUntil(() => Log.Named("CompactionFailed").Length > 0);
        Assert.Equal(HealthStatus.Degraded, (await HealthOf(host)).Status);
        Assert.NotNull(AssertLogged("CompactionFailed", 14, LogLevel.Warning).Exception);

        Array.ForEach(obstacles, Directory.Delete);
        await TickUntil(() => IndexOf(host).GetStatistics().CompactionFailure is null);
        Assert.Equal(HealthStatus.Healthy, (await HealthOf(host)).Status);
    }

    private Task<IHost> StartWith(IndexOptions options) => Start(services => services.AddSimilarityIndex("news", Space.Text(), options));

    private string[] Files(string pattern) => [.. Directory.GetFiles(Folder["news"], pattern).Order()];

    private void Prepare()
    {
        using SimilarityIndex<string> index = SimilarityIndex.Create(Folder["news"], Space.Text(), SmallSegments);
        Fill(index, 100);
    }

    private Task TickUntil(Func<bool> condition) => Eventually.True(
        () =>
        {
            if (condition())
            {
                return true;
            }

            Clock.Advance(TimeSpan.FromSeconds(5));
            return false;
        },
        () => string.Join('\n', Log.Entries));

    /// <summary>Also asserts that nothing logged so far holds a key or an item.</summary>
    private LogEntry AssertLogged(string name, int id, LogLevel level)
    {
        Assert.All(Log.Entries, entry => Assert.DoesNotContain("secret", entry.Text));
        Assert.NotEmpty(Log.Named(name));
        LogEntry first = Log.Named(name)[0];
        Assert.Equal((id, level), (first.Id, first.Level));
        Assert.Contains($"[IndexPath, {Folder["news"]}]", first.Text);
        return first;
    }
}
