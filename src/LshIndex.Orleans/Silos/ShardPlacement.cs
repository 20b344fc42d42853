using LshIndex.Orleans.Messages;
using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace LshIndex.Orleans.Silos;

[GenerateSerializer, Immutable, Alias("lshindex.placement")]
internal sealed class ShardPlacement : PlacementStrategy;

/// <summary>Places a grain on the silo that holds its shard.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class OnItsSiloAttribute() : PlacementAttribute(new ShardPlacement());

internal sealed class ShardDirector(SiloSurvey survey) : IPlacementDirector
{
    public async Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var id = ShardId.OfGrain(target.GrainIdentity);
        string cause = "No silo that holds it is up.";
        await foreach ((SiloAddress silo, Holding holding) in survey.Ask(id.Index).ConfigureAwait(false))
        {
            if (holding.Count != id.Count)
            {
                cause = $"The silo {silo.Endpoint} has the index in {holding.Count} shards.";
            }
            else if (holding.IsAdmitted && holding.Held.Contains(id.Number))
            {
                return silo;
            }
        }

        throw new IOException(cause);
    }
}
