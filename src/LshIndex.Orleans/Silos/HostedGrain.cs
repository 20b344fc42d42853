using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using Microsoft.Extensions.DependencyInjection;

namespace LshIndex.Orleans.Silos;

/// <summary>
/// A grain that stands for a shard of its silo. The silo keeps the index open, so activations may come and go, and their
/// calls run side by side.
/// </summary>
internal abstract class HostedGrain : Grain
{
    private HeldShards? _held;
    private ShardId _id;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _id = ShardId.OfGrain(this.GetGrainId());
        _held = ServiceProvider.GetKeyedService<HeldShards>(_id.Index);
        return Task.CompletedTask;
    }

    protected Task<TResult> Run<TResult>(Func<Shard, TResult> work) => RunAsync(shard => Task.FromResult(work(shard)));

    /// <summary>
    /// Leaves the grain's turn. A failure of the index becomes a plain one, which any caller can deserialize.
    /// </summary>
    protected Task<TResult> RunAsync<TResult>(Func<Shard, Task<TResult>> work) => Task.Run(async () =>
    {
        try
        {
            Shard shard = _held?.Serving(_id) ?? throw new IndexException("Its grain is on a silo that does not hold it.");
            return await work(shard).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IndexException or PartialWriteException)
        {
            throw new IOException(error.Message);
        }
    });
}
