using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace LshIndex.Hosting;

/// <summary>
/// Registers indexes as singletons, of both <see cref="SimilarityIndex{T}"/> and <see cref="SimilarityIndex"/>, each with logging and a health check.
/// An index opens before any hosted service starts and closes when the host is disposed, after the services that use it.
/// A relative path is taken from the host's content root.
/// </summary>
public static class SimilarityIndexServiceCollectionExtensions
{
    private const string HealthTag = "lshindex";

    /// <summary>Registers an index for writing, which is created if there is none.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="path">The index's folder.</param>
    /// <param name="space">Its settings. The host does not start if the stored ones differ.</param>
    /// <param name="options">How it behaves.</param>
    /// <param name="name">Makes it a keyed service. At most one index may go without a name.</param>
    /// <exception cref="InvalidOperationException">An index is already registered under that name.</exception>
    public static IServiceCollection AddSimilarityIndex<T>(
        this IServiceCollection services, string path, Space<T> space, IndexOptions? options = null, string? name = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        ArgumentNullException.ThrowIfNull(space);
        return Register<T>(services, name, _ => new IndexSettings(path, options ?? new()) { Space = space });
    }

    /// <summary>Registers the index that a configuration section describes. The section is read once, when the host starts.</summary>
    /// <typeparam name="T">The item type of the index's space.</typeparam>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">
    /// Holds <c>Path</c>; optionally <c>Durability</c>, <c>MemoryBudget</c>, <c>SegmentSize</c>, <c>AutoCompact</c>, <c>ReadOnly</c> and
    /// <c>RefreshInterval</c>; and the settings of <see cref="Space.FromSettings"/>, without any of which the index must exist already.
    /// Those may be written without hyphens, as <c>MaxAge</c>, and <c>BoilerplateFile</c> names a file of boilerplate lines.
    /// Anything else keeps the host from starting.
    /// </param>
    /// <param name="options">The options that the section does not set.</param>
    /// <param name="name">Makes it a keyed service. At most one index may go without a name.</param>
    /// <exception cref="InvalidOperationException">An index is already registered under that name.</exception>
    public static IServiceCollection AddSimilarityIndex<T>(
        this IServiceCollection services, IConfiguration configuration, IndexOptions? options = null, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        return Register<T>(
            services, name, contentRoot => new ConfigurationReader(configuration, contentRoot).Read<T>(options ?? new()));
    }

    /// <summary>Registers an existing index for reading only, and keeps it up with its writer, which may be in another process.</summary>
    /// <typeparam name="T">The item type of the index's space.</typeparam>
    /// <param name="services">The host's services.</param>
    /// <param name="path">The index's folder.</param>
    /// <param name="refreshInterval">From a millisecond to a day, or <see cref="TimeSpan.Zero"/> for never. The default is one second.</param>
    /// <param name="options">How it behaves.</param>
    /// <param name="name">Makes it a keyed service. At most one index may go without a name.</param>
    /// <exception cref="InvalidOperationException">An index is already registered under that name.</exception>
    public static IServiceCollection AddReadOnlySimilarityIndex<T>(
        this IServiceCollection services, string path, TimeSpan? refreshInterval = null, IndexOptions? options = null, string? name = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        TimeSpan interval = refreshInterval ?? IndexSettings.DefaultRefreshInterval;
        if (interval != TimeSpan.Zero && (interval < TimeSpan.FromMilliseconds(1) || interval > TimeSpan.FromDays(1)))
        {
            throw new ArgumentOutOfRangeException(nameof(refreshInterval), interval, "The interval must be from a millisecond to a day, or zero for never.");
        }

        return Register<T>(
            services, name,
            _ => new IndexSettings(path, options ?? new()) { ReadOnly = true, RefreshInterval = interval });
    }

    private static IServiceCollection Register<T>(
        IServiceCollection services, string? name, Func<string, IndexSettings> readSettings)
    {
        ArgumentNullException.ThrowIfNull(services);
        if (name is not null)
        {
            ArgumentException.ThrowIfNullOrWhiteSpace(name);
        }

        var key = new IndexKey(name);
        if (services.Any(service => key.Equals(service.ServiceKey)))
        {
            throw new InvalidOperationException($"An index {(name is null ? "without a name" : $"named '{name}'")} is already registered. Give each index a name of its own.");
        }

        services.AddKeyedSingleton(
            key, (provider, _) => new HostedIndex<T>(
                readSettings(provider.GetService<IHostEnvironment>()?.ContentRootPath ?? ""), provider));
        services.AddSingleton<IHostedService>(
            provider => new IndexLifecycle(provider.GetRequiredKeyedService<SimilarityIndex>(name), Hosted(provider).Refresher));

        // A null key registers an ordinary service.
        services.AddKeyedSingleton(
            name, (provider, _) => Hosted(provider).HandOut(() => provider.GetRequiredKeyedService<SimilarityIndex>(name)));
        services.AddKeyedSingleton<SimilarityIndex>(
            name, (provider, _) => Hosted(provider).HandOut(() => provider.GetRequiredKeyedService<SimilarityIndex<T>>(name)));
        services.AddHealthChecks().Add(new HealthCheckRegistration(
            name is null ? HealthTag : $"{HealthTag}:{name}",
            provider => new IndexHealthCheck(Hosted(provider).Index, Hosted(provider).Refresher),
            failureStatus: null,
            [HealthTag]));
        return services;

        HostedIndex<T> Hosted(IServiceProvider provider) => provider.GetRequiredKeyedService<HostedIndex<T>>(key);
    }

    private sealed record IndexKey(string? Name);
}
