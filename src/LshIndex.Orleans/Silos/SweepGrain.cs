using LshIndex.Orleans.Client;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Sweeps;
using Orleans.GrainDirectory;
using Orleans.Placement;

namespace LshIndex.Orleans.Silos;

[GrainType("lshindex.sweep"), OnItsSilo, GrainDirectory(NoDirectory.Name), Immovable, Reentrant]
internal sealed class SweepGrain(IGrainFactory grains) : HostedGrain, ISweepGrain
{
    public Task<int> Begin(Guid sweep, SweepGoal goal, ulong settings) => Run(shard =>
    {
        shard.ThrowIfOtherSettings(settings);
        var begun = new Sweep(sweep, goal, shard, new ShardRouter(grains, shard.Id.Index, shard.Id.Count));
        shard.Sweeps.Add(begun);
        return begun.Snapshot.Positions;
    });

    public Task<SweepPage> Next(Guid sweep, SweepStage stage, long allPositions) =>
        RunAsync(shard => shard.Sweeps[sweep].Next(stage, allPositions));

    public Task<bool> Keep(Guid sweep, bool isWanted) => Run(shard => shard.Sweeps.Keep(sweep, isWanted));

    public Task<Immutable<ulong[]>> Emit(Guid sweep, int band, int slice, int slices) =>
        Run(shard => shard.Sweeps[sweep].Emit(band, slice, slices).AsImmutable());

    public Task<bool> Nominate(Guid sweep, Immutable<int[]> buckets) => Run(shard =>
    {
        shard.Sweeps[sweep].Candidates.Add(buckets.Value);
        return true;
    });

    public Task<PackedPair[]?[]> Score(Guid sweep, ItemBatch items) =>
        Run(shard => shard.Sweeps[sweep].Score(shard.Unpack(items)));
}
