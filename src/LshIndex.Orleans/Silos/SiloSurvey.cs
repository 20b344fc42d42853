using Microsoft.Extensions.DependencyInjection;
using Orleans.Runtime.Services;

namespace LshIndex.Orleans.Silos;

/// <summary>Asks the silos that Orleans' membership lists as active.</summary>
internal sealed class SiloSurvey(IServiceProvider services)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    // Resolved late, since Orleans makes the placement director while it is still making these.
    private readonly Lazy<Agents> _agents = new(() => new Agents(services));

    public ISiloAgent AgentOf(SiloAddress silo) => _agents.Value.Of(silo);

    /// <summary>In the order of their answers. A silo that gives none, or has no part in the index, is left out.</summary>
    public async IAsyncEnumerable<(SiloAddress Silo, Holding Holding)> Ask(string index)
    {
        SiloAddress self = services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        IEnumerable<SiloAddress> active = services.GetRequiredService<IClusterMembershipService>()
            .CurrentSnapshot.Members.Values
            .Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress);
        await foreach (Task<(SiloAddress, Holding?)> answer in Task.WhenEach(active.Union([self]).Select(AskOne))
            .ConfigureAwait(false))
        {
            if (await answer.ConfigureAwait(false) is (SiloAddress silo, Holding holding))
            {
                yield return (silo, holding);
            }
        }

        async Task<(SiloAddress, Holding?)> AskOne(SiloAddress silo)
        {
            try
            {
                return (silo, await AgentOf(silo).Describe(index).WaitAsync(Patience).ConfigureAwait(false));
            }
            catch (Exception error) when (error is TimeoutException or OrleansException or OperationCanceledException)
            {
                return (silo, null);
            }
        }
    }

    private sealed class Agents(IServiceProvider services) : GrainServiceClient<ISiloAgent>(services)
    {
        public ISiloAgent Of(SiloAddress silo) => GetGrainService(silo);
    }
}
