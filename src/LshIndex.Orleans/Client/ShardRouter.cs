using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans.Client;

/// <summary>
/// Calls the shards of one index, and turns any failure into a <see cref="ShardUnavailableException"/>. Thread-safe.
/// </summary>
internal sealed class ShardRouter(IGrainFactory grains, string index, int count)
{
    private readonly IShardGrain?[] _shards = new IShardGrain?[count];
    private readonly ISweepGrain?[] _sweeps = new ISweepGrain?[count];

    public int Count => count;

    public IEnumerable<int> Numbers => Enumerable.Range(0, count);

    public ShardId IdOf(int shard) => new(index, shard, count);

    public Task<TResult> Call<TResult>(int shard, Func<IShardGrain, Task<TResult>> call, CancellationToken cancellation) =>
        Guard(shard, _shards[shard] ??= grains.GetGrain<IShardGrain>(IdOf(shard).GrainKey), call, cancellation);

    public Task<TResult> CallSweep<TResult>(
        int shard, Func<ISweepGrain, Task<TResult>> call, CancellationToken cancellation) =>
        Guard(shard, _sweeps[shard] ??= grains.GetGrain<ISweepGrain>(IdOf(shard).GrainKey), call, cancellation);

    public Task<TResult[]> CallAll<TResult>(Func<IShardGrain, Task<TResult>> call, CancellationToken cancellation) =>
        Task.WhenAll(Numbers.Select(shard => Call(shard, call, cancellation)));

    /// <summary>Calls a search again with the items that it has not answered yet, until it has answered all.</summary>
    public async Task<List<TAnswer>> CallUntilAnswered<TAnswer>(
        int shard, ItemBatch batch, int items, Func<IShardGrain, ItemBatch, Task<TAnswer[]>> search,
        CancellationToken cancellation)
    {
        List<TAnswer> answers = new(items);
        while (answers.Count < items)
        {
            ItemBatch rest = answers.Count == 0 ? batch : ItemBatch.Of(batch.Settings, batch.Unpack()[answers.Count..]);
            answers.AddRange(await Call(shard, grain => search(grain, rest), cancellation).ConfigureAwait(false));
        }

        return answers;
    }

    private async Task<TResult> Guard<TGrain, TResult>(
        int shard, TGrain grain, Func<TGrain, Task<TResult>> call, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return await call(grain).WaitAsync(cancellation).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new ShardUnavailableException(shard, $"{IdOf(shard)} is unavailable. {CauseOf(error)}", error);
        }
    }

    private static string CauseOf(Exception error) => error switch
    {
        TimeoutException => "Its silo did not answer in time.",
        _ when error.GetBaseException() is IOException cause => cause.Message,
        SiloUnavailableException or OrleansMessageRejectionException => "Its silo cannot be reached.",
        _ => error.Message,
    };
}
