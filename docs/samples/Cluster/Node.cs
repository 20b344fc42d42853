using System.Net;
using LshIndex;
using LshIndex.Orleans;
using Orleans.Configuration;

namespace ClusterSample;

/// <summary>
/// Runs this process's silo. Orleans' development membership needs no other service, but it lives in node 0's memory, so
/// after a restart of node 0 the others must join anew. With a production provider, call UseOrleans on the web host
/// itself and inject the index: none of this class is needed.
/// </summary>
internal sealed partial class Node(NodeSettings settings, ILoggerFactory loggers, IHostApplicationLifetime lifetime)
    : BackgroundService, IFatalErrorHandler
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly ILogger _log = loggers.CreateLogger<Node>();
    private volatile bool _isExpelled;

    /// <summary>Null while the silo is not in the cluster.</summary>
    public ShardedIndex<string>? Index { get; private set; }

    public bool HasFailed { get; private set; }

    bool IFatalErrorHandler.IsUnexpected(Exception exception) => true;

    /// <summary>By default Orleans ends the process of a silo that the others have declared dead.</summary>
    void IFatalErrorHandler.OnFatalException(object? sender, string? context, Exception? exception) => _isExpelled = true;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested && !HasFailed)
        {
            using IHost silo = BuildSilo();
            try
            {
                await Serve(silo, stoppingToken);
            }
            catch (Exception error) when (error.GetBaseException() is IOException or UnauthorizedAccessException
                && error is not OrleansException)
            {
                CannotServe(_log, error.GetBaseException().Message);
                HasFailed = true;
                lifetime.StopApplication();
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                CannotJoin(_log, error.Message);
                await Task.Delay(Interval, stoppingToken);
            }
            finally
            {
                Index = null;
                using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(3));
                await silo.StopAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private IHost BuildSilo()
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton(loggers).AddSingleton<IFatalErrorHandler>(this);
        builder.Services.Configure<ConsoleLifetimeOptions>(options => options.SuppressStatusMessages = true);
        builder.UseOrleans(silo => silo
            .UseLocalhostClustering(settings.SiloPortOf(settings.Node), gatewayPort: 0,
                new IPEndPoint(IPAddress.Loopback, settings.SiloPortOf(0)))
            .Configure<SiloMessagingOptions>(
                options => options.ResponseTimeout = options.SystemResponseTimeout = TimeSpan.FromSeconds(10))
            .AddShardedIndex(Space.Text(threshold: 0.8), new ShardOptions
            {
                Path = Path.Combine(settings.Data, $"node-{settings.Node}"),
                ShardCount = settings.Nodes,
                HeldShards = [settings.Node],
                CreateIfNew = true,
            }));
        return builder.Build();
    }

    /// <summary>Returns once the silo is no longer a member.</summary>
    private async Task Serve(IHost silo, CancellationToken stopping)
    {
        _isExpelled = false;
        await silo.StartAsync(stopping);
        Index = silo.Services.GetRequiredService<ShardedIndex<string>>();
        while (!_isExpelled && await MayBeListed(silo.Services, stopping))
        {
            await Task.Delay(Interval, stopping);
        }
    }

    private static async Task<bool> MayBeListed(IServiceProvider silo, CancellationToken stopping)
    {
        try
        {
            MembershipTableData table = await silo.GetRequiredService<IMembershipTable>().ReadAllAsync(stopping);
            return table.TryGet(silo.GetRequiredService<ILocalSiloDetails>().SiloAddress) is not null;
        }
        catch (Exception error) when (error is OrleansException or TimeoutException)
        {
            // Node 0 is down.
            return true;
        }
    }

    [LoggerMessage(LogLevel.Critical, "This node cannot serve its shard. {Cause}")]
    private static partial void CannotServe(ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "This node has not joined the cluster, and will try again. {Cause}")]
    private static partial void CannotJoin(ILogger logger, string cause);
}
