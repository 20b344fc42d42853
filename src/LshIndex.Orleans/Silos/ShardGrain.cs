using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using Orleans.GrainDirectory;
using Orleans.Placement;

namespace LshIndex.Orleans.Silos;

[GrainType("lshindex.shard"), OnItsSilo, GrainDirectory(NoDirectory.Name), Immovable, Reentrant]
internal sealed class ShardGrain : HostedGrain, IShardGrain
{
    public Task<Immutable<byte[]>> Settings() => Run(shard => shard.Core.Scheme.Settings.ToBytes().AsImmutable());

    public Task<ShardStatistics> Statistics() => Run(Describe);

    public Task<Written> Write(ItemBatch items, bool deletes) => RunAsync(shard => shard.Write(shard.Unpack(items), deletes));

    public Task<byte[]?> Read(ItemBatch key) => Run(shard => shard.Read(shard.Unpack(key)[0]));

    public Task<PackedAnswer?[]> Query(ItemBatch items, double threshold, int top, CancellationToken cancellation) =>
        Run(shard => shard.Query(shard.Unpack(items), new SearchRequest(threshold, top, Cancellation: cancellation)));

    public Task<KeyState[]> Claim(Round round, ItemBatch items, bool replaces) =>
        RunAsync(shard => shard.Gate.Claim(round, shard.Unpack(items), replaces));

    public Task<PackedMatch?[]> Check(Round round, ItemBatch items, CancellationToken cancellation) =>
        RunAsync(shard => shard.Gate.Check(round, shard.Unpack(items), cancellation));

    public Task<Outcome[]> Commit(Round round, int[] accepted) => RunAsync(shard => shard.Gate.Commit(round, accepted));

    public Task<long> DeleteScope(ItemBatch prefix, CancellationToken cancellation) => RunAsync(shard =>
    {
        string scope = shard.Index.Space.ScopeOf(shard.Unpack(prefix)[0].DecodeKey())!;
        return shard.Gate.Removing(() => OnOwnThread(() => shard.Index.DeleteScope(scope, null, cancellation)));
    });

    public Task<ShardStatistics> Compact(CancellationToken cancellation) => RunAsync(shard => OnOwnThread(() =>
    {
        shard.Index.Compact(null, cancellation);
        return Describe(shard);
    }));

    public Task<bool> Flush() => RunAsync(async shard =>
    {
        await shard.Index.FlushAsync().ConfigureAwait(true);
        return true;
    });

    private static ShardStatistics Describe(Shard shard) => ShardStatistics.Of(shard.Index, shard.Settings);

    /// <summary>For work that blocks: Orleans needs the pool's threads to answer its probes.</summary>
    private static Task<TResult> OnOwnThread<TResult>(Func<TResult> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
