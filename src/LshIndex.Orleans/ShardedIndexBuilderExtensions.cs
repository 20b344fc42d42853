using LshIndex.Engine;
using LshIndex.Orleans.Client;
using LshIndex.Orleans.Silos;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Orleans.Runtime.Hosting;
using Orleans.Serialization;

namespace LshIndex.Orleans;

/// <summary>Registers a <see cref="ShardedIndex{T}"/> as a singleton, with a health check that asks every shard.</summary>
public static class ShardedIndexBuilderExtensions
{
    /// <summary>
    /// Makes a silo part of a sharded index. Every silo of the cluster calls it, even one that holds no shard.
    /// </summary>
    /// <param name="silo">The application's silo.</param>
    /// <param name="space">The index's settings. The silo does not start if those of its shards differ.</param>
    /// <param name="options">Which shards the silo holds, and where.</param>
    /// <param name="name">Names the index in the cluster, and makes it a keyed service. At most one may go without.</param>
    /// <exception cref="InvalidOperationException">A sharded index is already registered under that name.</exception>
    public static ISiloBuilder AddShardedIndex<T>(
        this ISiloBuilder silo, Space<T> space, ShardOptions options, string? name = null)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(space);
        Check(options);
        AddClient<T>(silo.Services, options.ShardCount, name);
        if (!silo.Services.Any(service => service.ServiceType == typeof(SiloSurvey)))
        {
            silo.Services.AddSingleton<SiloSurvey>().AddGrainService<SiloAgent>();
            silo.AddPlacementDirector<ShardPlacement, ShardDirector>()
                .AddGrainDirectory(NoDirectory.Name, (_, _) => new NoDirectory());
        }

        string key = name ?? "";
        silo.Services.AddKeyedSingleton(key, (services, _) => new HeldShards(key, space, options, services));
        silo.Services.AddSingleton<ILifecycleParticipant<ISiloLifecycle>>(
            services => new ShardLifecycle(services.GetRequiredKeyedService<HeldShards>(key), services));
        return silo;
    }

    /// <summary>Gives an Orleans client outside the silos the use of a sharded index.</summary>
    /// <typeparam name="T">The item type of the index's space.</typeparam>
    /// <param name="client">The application's client.</param>
    /// <param name="shardCount">The silos' <see cref="ShardOptions.ShardCount"/>.</param>
    /// <param name="name">The name that the silos give the index. It makes it a keyed service.</param>
    /// <exception cref="InvalidOperationException">A sharded index is already registered under that name.</exception>
    public static IClientBuilder AddShardedIndexClient<T>(this IClientBuilder client, int shardCount, string? name = null)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(client);
        ShardLayout.CheckCount(shardCount, nameof(shardCount));
        AddClient<T>(client.Services, shardCount, name);
        return client;
    }

    private static void Check(ShardOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentException.ThrowIfNullOrWhiteSpace(options.Path);
        ArgumentNullException.ThrowIfNull(options.HeldShards);
        ArgumentNullException.ThrowIfNull(options.Index);
        ShardLayout.CheckCount(options.ShardCount, nameof(options));
        options.Index.Validate();
        if (options.HeldShards.Where(shard => shard < 0 || shard >= options.ShardCount).ToArray() is [int stray, ..])
        {
            throw new ArgumentOutOfRangeException(
                nameof(options),
                $"There is no shard {stray}: {options.ShardCount} shards have the numbers 0 to {options.ShardCount - 1}.");
        }
    }

    private static void AddClient<T>(IServiceCollection services, int shardCount, string? name)
        where T : class
    {
        if (name is not null)
        {
            ArgumentException.ThrowIfNullOrWhiteSpace(name);
        }

        string key = name ?? "";
        if (services.Any(service => service.ServiceType == typeof(ShardRouter) && key.Equals(service.ServiceKey)))
        {
            throw new InvalidOperationException(
                $"A sharded index {(name is null ? "without a name" : $"named '{name}'")} is already registered. Give each a name of its own.");
        }

        services.AddSerializer(serializer => serializer.AddAssembly(typeof(ShardRouter).Assembly));
        services.AddKeyedSingleton(
            key, (provider, _) => new ShardRouter(provider.GetRequiredService<IGrainFactory>(), key, shardCount));
        services.AddKeyedSingleton(name, (provider, _) => new ShardedIndex<T>(Router(provider)));
        services.AddHealthChecks().Add(new HealthCheckRegistration(
            name is null ? "lshindex-shards" : $"lshindex-shards:{name}",
            provider => new ShardHealthCheck(Router(provider)),
            failureStatus: null,
            ["lshindex"]));

        ShardRouter Router(IServiceProvider provider) => provider.GetRequiredKeyedService<ShardRouter>(key);
    }
}
