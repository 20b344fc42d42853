using Orleans.GrainDirectory;

namespace LshIndex.Orleans.Silos;

/// <summary>
/// Keeps the shards' grains out of Orleans' directory, which is spread over all silos: while one of those is dying, healthy
/// shards could not be looked up. They need none, since placement always gives the one silo that holds the folder.
/// </summary>
internal sealed class NoDirectory : IGrainDirectory
{
    public const string Name = "lshindex";

    public Task<GrainAddress?> Register(GrainAddress address) => Task.FromResult<GrainAddress?>(address);

    public Task<GrainAddress?> Lookup(GrainId grainId) => Task.FromResult<GrainAddress?>(null);

    public Task Unregister(GrainAddress address) => Task.CompletedTask;

    public Task UnregisterSilos(List<SiloAddress> siloAddresses) => Task.CompletedTask;
}
