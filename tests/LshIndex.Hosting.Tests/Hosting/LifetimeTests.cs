using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace LshIndex.Hosting.Tests.Hosting;

public sealed class LifetimeTests : HostTest
{
    [Fact]
    public async Task A_request_in_flight_at_shutdown_still_writes()
    {
        TaskCompletionSource entered = new(), stopping = new();
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(new WebApplicationOptions { ContentRootPath = Folder.Root });
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = Eventually.Limit);
        builder.Services.AddSimilarityIndex("news", Space.Text());
        await using WebApplication app = builder.Build();
        app.MapPost("/", async (SimilarityIndex<string> index) =>
        {
            entered.SetResult();
            await stopping.Task;

            // Gives a premature close the time to happen. A correct one waits, however long this takes.
            await Task.Delay(300);
            await index.UpsertAsync("late", "text");
        });
        app.Lifetime.ApplicationStopping.Register(stopping.SetResult);
        await app.StartAsync();
        using HttpClient client = Loopback.ClientFor(app.Urls.Single());

        Task<HttpResponseMessage> request = client.PostAsync("/", null);
        await entered.Task.WaitAsync(Eventually.Limit);
        await app.StopAsync();

        (await request).EnsureSuccessStatusCode();
        await app.DisposeAsync();
        using SimilarityIndex reopened = SimilarityIndex.Open(Folder["news"]);
        Assert.Equal(["late"], reopened.Keys);
    }

    [Fact]
    public async Task Services_registered_before_and_after_it_use_the_index_from_start_to_stop()
    {
        IHost host = await Start(services => services
            .AddSingleton<IHostedService>(provider => new Worker("before", provider))
            .AddSimilarityIndex("news", Space.Text())
            .AddSingleton<IHostedService>(provider => new Worker("after", provider)));

        await host.StopAsync();
        host.Dispose();

        using SimilarityIndex reopened = SimilarityIndex.Open(Folder["news"]);
        Assert.Equal(["before starts", "after starts", "after stops", "before stops"], reopened.Keys);
    }

    [Fact]
    public async Task The_index_outlasts_a_stop_whose_time_is_up_and_closes_with_the_host()
    {
        IHost host = await Start(services => services.AddSimilarityIndex("news", Space.Text(), new IndexOptions { Durability = Durability.Relaxed }));
        Fill(IndexOf(host), 3);

        await host.StopAsync(new CancellationToken(canceled: true));

        Assert.Equal(HealthStatus.Healthy, (await HealthOf(host)).Status);
        IndexOf(host).Dispose();
        Assert.Equal(HealthStatus.Unhealthy, (await HealthOf(host)).Status);
        host.Dispose();
        using SimilarityIndex reopened = SimilarityIndex.Open(Folder["news"]);
        Assert.Equal(3, reopened.Count);
        Assert.Equal(["Opened", "Closed"], Log.Entries.Select(entry => entry.Name));
    }

    [Theory]
    [InlineData(null, true, true)]
    [InlineData(null, false, true)]
    [InlineData("named", true, false)]
    [InlineData("named", false, false)]
    public async Task A_singleton_writes_in_its_Dispose_whichever_type_others_ask_for_later(string? name, bool isTyped, bool isMadeBeforeStart)
    {
        (Type own, Type other) = isTyped ? (typeof(SimilarityIndex<string>), typeof(SimilarityIndex)) : (typeof(SimilarityIndex), typeof(SimilarityIndex<string>));
        IHost host = Build(services => services
            .AddSingleton(provider => new LastWords((SimilarityIndex<string>)provider.GetRequiredKeyedService(own, name)))
            .AddSimilarityIndex("news", Space.Text(), name: name));
        _ = isMadeBeforeStart ? host.Services.GetRequiredService<LastWords>() : null;
        await host.StartAsync();
        host.Services.GetRequiredService<LastWords>();
        host.Services.GetRequiredKeyedService(other, name);

        await host.StopAsync();
        host.Dispose();

        using SimilarityIndex reopened = SimilarityIndex.Open(Folder["news"]);
        Assert.Equal(["last"], reopened.Keys);
    }

    [Fact]
    public async Task A_locked_index_stops_the_start_and_disposal_frees_the_others()
    {
        using SimilarityIndex other = SimilarityIndex.Create(Folder["taken"], Space.Text());
        IHost host = Build(services => services.AddSimilarityIndex("free", Space.Text()).AddSimilarityIndex("taken", Space.Text(), name: "second"));

        await Assert.ThrowsAsync<IndexLockedException>(() => host.StartAsync());
        host.Dispose();

        using SimilarityIndex free = SimilarityIndex.Open(Folder["free"]);
        Assert.False(free.IsReadOnly);
    }

    private sealed class LastWords(SimilarityIndex<string> index) : IDisposable
    {
        public void Dispose() => index.Upsert("last", "words");
    }

    private sealed class Worker(string name, IServiceProvider services) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => Write("starts");

        public Task StopAsync(CancellationToken cancellationToken) => Write("stops");

        private Task Write(string step) => services.GetRequiredService<SimilarityIndex<string>>().UpsertAsync($"{name} {step}", "text");
    }
}
