using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Services;

namespace LshIndex.Orleans.Silos;

/// <summary>What a silo says of its part in an index.</summary>
/// <param name="Count">The number of shards.</param>
/// <param name="Held">Those that it is set to hold.</param>
/// <param name="Missing">Those of them that have no folder.</param>
/// <param name="HasStarted">Whether it knows that all shards were made once.</param>
/// <param name="MayCreate">Its <see cref="ShardOptions.CreateIfNew"/>.</param>
/// <param name="IsAdmitted">Whether it has seen that no other silo holds its shards.</param>
/// <param name="Settings">Those of its shards, or those that it would give them; empty once the index has started.</param>
/// <param name="Digest">That of its shards' settings; null if it has opened none.</param>
[GenerateSerializer, Immutable, Alias("lshindex.holding")]
internal sealed record Holding(
    int Count, int[] Held, int[] Missing, bool HasStarted, bool MayCreate, bool IsAdmitted, byte[] Settings, ulong? Digest);

/// <summary>Reaches a silo by its address, without the grain directory.</summary>
[Alias("lshindex.agent")]
internal interface ISiloAgent : IGrainService
{
    [Alias("describe")]
    Task<Holding?> Describe(string index);

    [Alias("create")]
    Task Create(string index, byte[] settings);

    [Alias("start")]
    Task MarkStarted(string index);
}

internal sealed class SiloAgent(GrainId id, Silo silo, ILoggerFactory loggers, IServiceProvider services)
    : GrainService(id, silo, loggers), ISiloAgent
{
    public Task<Holding?> Describe(string index) => Task.Run(() => services.GetKeyedService<HeldShards>(index)?.Describe());

    public Task Create(string index, byte[] settings) =>
        Task.Run(() => services.GetRequiredKeyedService<HeldShards>(index).Create(settings));

    public Task MarkStarted(string index) =>
        Task.Run(() => services.GetRequiredKeyedService<HeldShards>(index).MarkStarted());
}
