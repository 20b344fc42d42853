using System.Net;
using System.Net.Sockets;
using LshIndex.Orleans;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Serialization;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>Two silos in this process, which talk over loopback and hold every other shard.</summary>
internal sealed class Silos : IDisposable
{
    private readonly ScratchFolder _folder;
    private readonly List<IHost> _hosts = [];

    public Silos(string parent, Space<string> space, int shards, Traffic? traffic = null)
    {
        _folder = new ScratchFolder(parent);
        int[] ports = [FreePort(), FreePort()];
        foreach ((int silo, int port) in ports.Index())
        {
            HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
            builder.UseOrleans(host => host
                .UseLocalhostClustering(port, gatewayPort: 0, new IPEndPoint(IPAddress.Loopback, ports[0]))
                .AddOutgoingGrainCallFilter(call => traffic?.Count(call, _hosts[silo].Services) ?? call.Invoke())
                .AddShardedIndex(space, new ShardOptions
                {
                    Path = _folder[$"silo-{silo}"],
                    ShardCount = shards,
                    HeldShards = [.. Enumerable.Range(0, shards).Where(shard => shard % ports.Length == silo)],
                    CreateIfNew = true,
                }));
            _hosts.Add(builder.Build());
            _hosts[^1].Start();
        }

        Index = _hosts[^1].Services.GetRequiredService<ShardedIndex<string>>();
        Task.WaitAll(Index.GetSpaceAsync(), Index.GetStatisticsAsync());
    }

    public ShardedIndex<string> Index { get; }

    public void Dispose()
    {
        foreach (IHost host in Enumerable.Reverse(_hosts))
        {
            host.StopAsync().Wait();
            host.Dispose();
        }

        _folder.Dispose();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}

/// <summary>
/// Counts the calls to shards, and the bytes of their arguments and results, as if each shard had a machine of its own.
/// </summary>
internal sealed class Traffic
{
    private long _calls, _bytes;

    public (long Calls, long Bytes) Of(Func<Task> work)
    {
        (long calls, long bytes) = (Volatile.Read(ref _calls), Volatile.Read(ref _bytes));
        work().Wait();
        return (Volatile.Read(ref _calls) - calls, Volatile.Read(ref _bytes) - bytes);
    }

    public async Task Count(IOutgoingGrainCallContext call, IServiceProvider services)
    {
        if (!call.TargetId.Type.ToString()!.StartsWith("lshindex.", StringComparison.Ordinal))
        {
            await call.Invoke();
            return;
        }

        Serializer serializer = services.GetRequiredService<Serializer>();
        long sent = serializer.SerializeToArray<object>(call.Request).Length;
        await call.Invoke();
        Interlocked.Increment(ref _calls);
        Interlocked.Add(ref _bytes, sent + serializer.SerializeToArray(call.Result).Length);
    }
}
