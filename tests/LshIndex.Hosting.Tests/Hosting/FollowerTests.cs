using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace LshIndex.Hosting.Tests.Hosting;

public sealed class FollowerTests : HostTest
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_follower_sees_new_writes_at_each_interval(bool configured)
    {
        using SimilarityIndex<string> writer = SimilarityIndex.Create(Folder["news"], Space.Text(0.7));
        SimilarityIndex<string> follower = IndexOf(await Start(services => _ = configured
            ? services.AddSimilarityIndex<string>(Section("'Path': 'news', 'Threshold': 0.7, 'ReadOnly': true, 'RefreshInterval': '00:00:02.5'"))
            : services.AddReadOnlySimilarityIndex<string>("news", TimeSpan.FromSeconds(2.5))));

        Fill(writer, 2);
        Clock.Advance(TimeSpan.FromSeconds(2));
        Assert.Equal(0, follower.Count);
        Clock.Advance(TimeSpan.FromSeconds(0.5));
        Assert.Equal(2, follower.Count);

        writer.Delete("secret-key-0");
        writer.Compact();
        Clock.Advance(TimeSpan.FromSeconds(2.5));
        Assert.Equal(["secret-key-1"], follower.Keys);
        Assert.True(follower.IsReadOnly);
    }

    [Fact]
    public async Task An_interval_of_zero_never_refreshes()
    {
        using SimilarityIndex<string> writer = SimilarityIndex.Create(Folder["news"], Space.Text());
        IHost host = await Start(services => services.AddReadOnlySimilarityIndex<string>("news", TimeSpan.Zero));

        Fill(writer, 1);
        Clock.Advance(TimeSpan.FromHours(1));

        Assert.Equal(0, IndexOf(host).Count);
    }

    [Fact]
    public async Task A_follower_needs_an_index() =>
        await Assert.ThrowsAsync<DirectoryNotFoundException>(() => Start(services => services.AddReadOnlySimilarityIndex<string>("news")));

    [Fact]
    public async Task A_failing_refresh_degrades_is_logged_once_and_heals()
    {
        using (SimilarityIndex<string> writer = SimilarityIndex.Create(Folder["news"], Space.Text()))
        {
            Fill(writer, 1);
        }

        IHost host = await Start(services => services.AddReadOnlySimilarityIndex<string>("news"));

        File.Move(Folder["news/manifest"], Folder["manifest"]);
        Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal(HealthStatus.Degraded, (await HealthOf(host)).Status);
        Assert.Single(IndexOf(host).QueryByKey("secret-key-0"));

        File.Move(Folder["manifest"], Folder["news/manifest"]);
        Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal(HealthStatus.Healthy, (await HealthOf(host)).Status);
        Assert.Equal(["1 Opened", "3 RefreshFailed", "4 RefreshResumed"], Log.Entries.Select(entry => $"{entry.Id} {entry.Name}"));
    }
}
