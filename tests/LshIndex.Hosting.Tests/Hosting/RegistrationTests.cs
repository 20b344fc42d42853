using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace LshIndex.Hosting.Tests.Hosting;

public sealed class RegistrationTests : HostTest
{
    [Fact]
    public async Task An_index_opens_at_start_under_the_content_root_though_nobody_asks_for_it()
    {
        IHost host = Build(services => services.AddSimilarityIndex("data/news.lsh", Space.Text(0.7)));
        Assert.False(SimilarityIndex.Exists(Folder["data/news.lsh"]));

        await host.StartAsync();

        Assert.Throws<IndexLockedException>(() => SimilarityIndex.Open(Folder["data/news.lsh"]));
        Assert.Equal(0.7, IndexOf(host).Space.Threshold);
        Assert.Same(IndexOf(host), host.Services.GetRequiredService<SimilarityIndex>());
    }

    [Fact]
    public async Task Named_indexes_are_keyed_services_each_with_its_own_health_check()
    {
        IHost host = await Start(services => services
            .AddSimilarityIndex("plain", Space.Text())
            .AddSimilarityIndex("a", Space.Edit(), name: "names")
            .AddSimilarityIndex<float[]>(Section("'Path': 'b', 'Space': 'cosine', 'Dimensions': 3"), name: "photos"));

        host.Services.GetRequiredKeyedService<SimilarityIndex<string>>("names").Upsert("1", "Ada");

        Assert.Equal(Folder["plain"], IndexOf(host).Path);
        Assert.Equal(Folder["b"], host.Services.GetRequiredKeyedService<SimilarityIndex<float[]>>("photos").Path);
        Assert.Equal("edit", host.Services.GetRequiredKeyedService<SimilarityIndex>("names").Space.Name);
        HealthReport report = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync(check => check.Tags.Contains("lshindex"));
        Assert.Equal(HealthStatus.Healthy, report.Status);
        Assert.Equal(["lshindex 0", "lshindex:names 1", "lshindex:photos 0"], report.Entries.Select(entry => $"{entry.Key} {entry.Value.Data["count"]}").Order());
    }

    [Theory]
    [InlineData(null)]
    [InlineData("news")]
    public void A_name_is_used_once(string? name)
    {
        IServiceCollection services = new ServiceCollection().AddSimilarityIndex("a", Space.Text(), name: name);

        Assert.Contains("already registered", Assert.Throws<InvalidOperationException>(() => services.AddSimilarityIndex("b", Space.Cosine(3), name: name)).Message);
    }

    [Fact]
    public void Bad_arguments_are_refused_at_once()
    {
        var services = new ServiceCollection();

        Assert.Throws<ArgumentException>("path", () => services.AddSimilarityIndex(" ", Space.Text()));
        Assert.Throws<ArgumentNullException>("space", () => services.AddSimilarityIndex<string>("a", null));
        Assert.Throws<ArgumentException>("name", () => services.AddSimilarityIndex("a", Space.Text(), name: ""));
        Assert.Throws<ArgumentOutOfRangeException>("refreshInterval", () => services.AddReadOnlySimilarityIndex<string>("a", TimeSpan.FromSeconds(-1)));
        Assert.Empty(services);
    }

    [Fact]
    public void Without_a_host_the_container_opens_and_closes_the_index()
    {
        using (ServiceProvider provider = new ServiceCollection().AddSimilarityIndex(Folder["news"], Space.Text()).BuildServiceProvider())
        {
            provider.GetRequiredService<SimilarityIndex<string>>().Upsert("1", "text");
        }

        using SimilarityIndex reopened = SimilarityIndex.Open(Folder["news"]);
        Assert.Equal(["1"], reopened.Keys);
    }
}
