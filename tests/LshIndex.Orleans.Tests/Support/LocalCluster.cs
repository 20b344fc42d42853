using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace LshIndex.Orleans.Tests.Support;

/// <summary>Silos in this process that talk over loopback. The first keeps the membership, so it stays up.</summary>
internal sealed class LocalCluster : IDisposable
{
    private readonly List<IHost> _hosts = [];
    private int _primary;

    public TempFolder Folder { get; } = new();

    public async Task<IHost> AddSilo(Action<ISiloBuilder> configure)
    {
        // A silo that failed to start may still hold its ports, and Windows lets no other share them.
        _primary = _hosts.Count == 0 ? Ports.Take(2) : _primary;
        (int port, int gateway) = _hosts.Count == 0 ? (_primary, _primary + 1) : (Ports.Take(1), 0);
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo => configure(silo
            .UseLocalhostClustering(port, gateway, new IPEndPoint(IPAddress.Loopback, _primary))
            .AddOutgoingGrainCallFilter<CallFaults>()

            // No test may fail because the machine is busy.
            .Configure<ClusterMembershipOptions>(options => options.ProbeTimeout = Eventually.Limit)
            .Configure<SiloMessagingOptions>(
                options => options.ResponseTimeout = options.SystemResponseTimeout = Eventually.Limit)));
        return await Start(builder);
    }

    public async Task<IHost> AddClient(Action<IClientBuilder> configure)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleansClient(client => configure(client
            .UseLocalhostClustering(_primary + 1)
            .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = Eventually.Limit)));
        return await Start(builder);
    }

    public async Task Stop(IHost host)
    {
        _hosts.Remove(host);
        using (host)
        {
            await host.StopAsync();
        }
    }

    public async Task StopAll()
    {
        while (_hosts.Count > 0)
        {
            await Stop(_hosts[^1]);
        }
    }

    public void Dispose()
    {
        using (Folder)
        {
            foreach (string shard in Directory.GetDirectories(Folder.Root, "shard-*", SearchOption.AllDirectories))
            {
                Assert.Empty(SimilarityIndex.Verify(shard).Problems);
            }
        }
    }

    private async Task<IHost> Start(HostApplicationBuilder builder)
    {
        IHost host = builder.Build();
        _hosts.Add(host);
        try
        {
            await host.StartAsync();
            return host;
        }
        catch
        {
            // A silo that failed early refuses to be stopped.
            await Stop(host).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }
}

internal static class HostIndexes
{
    public static ShardedIndex<T> Index<T>(this IHost host, string name = null)
        where T : class => host.Services.GetRequiredKeyedService<ShardedIndex<T>>(name);

    /// <summary>Waits until all silos have heard of each other and of the shards.</summary>
    public static async Task<ShardedIndex<T>> WhenUp<T>(this ShardedIndex<T> index)
        where T : class
    {
        await index.Until(failure => failure is null);
        return index;
    }

    /// <summary>Asks every shard until the failure, or the lack of one, is the one wanted.</summary>
    public static async Task<ShardUnavailableException> Until<T>(
        this ShardedIndex<T> index, Func<ShardUnavailableException, bool> isWanted)
        where T : class
    {
        for (DateTime end = DateTime.UtcNow + Eventually.Limit; ; await Task.Delay(50))
        {
            Exception failure = await Record.ExceptionAsync(() => index.GetStatisticsAsync());
            if (isWanted((ShardUnavailableException)failure))
            {
                return (ShardUnavailableException)failure;
            }

            Assert.True(DateTime.UtcNow < end, $"The shards still answer: {failure}");
        }
    }
}
