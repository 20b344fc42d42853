using System.Text;
using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans.Tests;

[Collection(nameof(SharedCluster))]
public sealed class RaceTests(SharedCluster cluster)
{
    [Fact]
    public async Task Of_near_copies_that_race_through_silos_and_a_client_one_is_stored()
    {
        ShardedIndex<string>[] callers = await Task.WhenAll(
            new[] { cluster.First, cluster.Second, cluster.Outside }.Select(host => host.Index<string>("race").WhenUp()));

        AddResult[][] families = await Task.WhenAll(
            Enumerable.Range(0, 40).Select(family => Task.WhenAll(Enumerable.Range(0, 12).Select(copy =>
            Task.Run(() => callers[copy % 3].AddIfUniqueAsync($"{family}-{copy}", NearCopy(family, copy)))))));

        Assert.All(families, HasOneWinner);
        Assert.Equal(40, (await callers[0].GetStatisticsAsync()).Sum(shard => shard.Count));
    }

    [Fact]
    public async Task Batches_that_race_in_opposite_orders_store_one_of_each()
    {
        ShardedIndex<string>[] callers = [await cluster.First.Index<string>("bulk-race").WhenUp(),
            await cluster.Second.Index<string>("bulk-race").WhenUp()];

        List<AddResult>[] results = await Task.WhenAll(Enumerable.Range(0, 4).Select(copy => Task.Run(async () =>
        {
            List<AddResult> own = [];
            IEnumerable<int> families = Enumerable.Range(0, 700).Select(family => copy % 2 == 0 ? family : 699 - family);
            await callers[copy / 2].AddManyIfUniqueAsync(
                families.Select(family => KeyValuePair.Create($"{family}-{copy}", NearCopy(family, copy))), own.Add);
            return own;
        })));

        Assert.All(results.SelectMany(own => own).GroupBy(result => result.Key.Split('-')[0]), HasOneWinner);
        Assert.Equal(700, (await callers[0].GetStatisticsAsync()).Sum(shard => shard.Count));
    }

    [Fact]
    public async Task A_stalled_caller_holds_up_only_its_near_copies_and_loses_to_them()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("claims").WhenUp();
        (Task<AddResult> overtaken, TaskCompletionSource resumeOvertaken) = await StallBeforeCommit(
            index, "stalled", NearCopy(1, 0));
        int otherClaims = 0;
        (Task<AddResult> undisturbed, TaskCompletionSource resumeUndisturbed) = await StallBeforeCommit(
            index, "other", NearCopy(2, 0), onClaim: () => otherClaims++);

        Assert.True((await index.AddIfUniqueAsync("unrelated", NearCopy(3, 0))).Added);
        Assert.True((await index.AddIfUniqueAsync("later", NearCopy(1, 1))).Added);
        resumeOvertaken.SetResult();
        resumeUndisturbed.SetResult();

        Assert.Equal("later", (await overtaken).DuplicateOf);
        Assert.True((await undisturbed).Added);
        Assert.Equal(1, otherClaims);
    }

    [Fact]
    public async Task A_keys_last_item_stays_even_if_an_earlier_one_is_offered_again()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("order").WhenUp();
        string[] words = Texts.Fresh(7, 130).Split(' ');
        string Window(int first) => string.Join(' ', words.AsSpan(first, 100));
        string key = Enumerable.Range(0, 99).Select(i => $"k{i}").First(key => ShardOf(key) != ShardOf("first"));
        List<AddResult> results = [];
        int interrupted = 0;

        await CallFaults.During(OvertakeFirst, async () =>
        {
            await index.UpsertManyIfUniqueAsync([new("first", Window(10)), new(key, Window(20)), new(key, "the last")], results.Add);
            return true;
        });

        Assert.Equal(["rival", null, null], results.Select(result => result.DuplicateOf));
        Assert.Equal("the last", await index.GetAsync(key));

        static int ShardOf(string key) => Engine.ShardLayout.ShardOf(Space.Text().Scheme, Encoding.UTF8.GetBytes(key), 4);

        async Task OvertakeFirst(IOutgoingGrainCallContext call)
        {
            if (call.MethodName == "Commit" && ShardId.OfGrain(call.TargetId).Number == ShardOf("first")
                && Interlocked.Exchange(ref interrupted, 1) == 0)
            {
                call.Request.SetArgument(1, Array.Empty<int>());
                await call.Invoke();
                await index.UpsertAsync("rival", Window(0));
                call.Result = new[] { Outcome.NotStored };
                return;
            }

            await call.Invoke();
        }
    }

    [Fact]
    public async Task Whichever_call_or_answer_is_lost_a_repeat_finishes_the_write()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("faults").WhenUp();
        await index.GetSpaceAsync();
        int trial = 0;
        for (bool hasFailed = true; hasFailed; trial++)
        {
            KeyValuePair<string, string>[] items =
            [
                .. Enumerable.Range(0, 12)
                .Select(i => KeyValuePair.Create($"{trial}-{i % 6}-{i / 6}", NearCopy((6 * trial) + (i % 6), i / 6))),
            ];
            int calls = 0;
            List<AddResult> results = [];
            Exception failure = await CallFaults.During(
                LoseOne, () => Record.ExceptionAsync(() => index.AddManyIfUniqueAsync(items, results.Add)));
            if (hasFailed = failure is not null)
            {
                Assert.IsType<ShardUnavailableException>(Assert.IsType<PartialWriteException>(failure).InnerException);
                await index.AddManyIfUniqueAsync(items, results.Add);
            }

            Assert.Equal(items.Select((item, i) => (item.Key, i < 6, i < 6 ? null : items[i - 6].Key)), results.Select(
                its => (its.Key, its.Added, its.DuplicateOf)));

            // Each call in turn: once before it arrives, and once after it has had its effect.
            async Task LoseOne(IOutgoingGrainCallContext call)
            {
                bool isLost = Interlocked.Increment(ref calls) == (trial / 2) + 1;
                await (isLost && trial % 2 == 0 ? Task.CompletedTask : call.Invoke());
                Assert.False(isLost, "The network lost it.");
            }
        }

        Assert.InRange(trial, 16, 40);
        Assert.Equal(6 * trial, (await index.GetStatisticsAsync()).Sum(shard => shard.Count));
    }

    /// <summary>Any two of a family score above 0.95, where the bands miss fewer than one pair in a billion.</summary>
    internal static string NearCopy(int family, int copy) => $"{Texts.Fresh(family, 60)} {copy}";

    internal static async Task<(Task<AddResult> Result, TaskCompletionSource Resume)> StallBeforeCommit(
        ShardedIndex<string> index, string key, string text, Action onClaim = null)
    {
        TaskCompletionSource stalled = new(TaskCreationOptions.RunContinuationsAsynchronously), resume = new();
        Task<AddResult> result = CallFaults.During(Stall, () => index.AddIfUniqueAsync(key, text));
        await stalled.Task.WaitAsync(Eventually.Limit);
        return (result, resume);

        async Task Stall(IOutgoingGrainCallContext call)
        {
            (call.MethodName == "Claim" ? onClaim : null)?.Invoke();
            await (call.MethodName == "Commit" && stalled.TrySetResult() ? resume.Task : Task.CompletedTask);
            await call.Invoke();
        }
    }

    private static void HasOneWinner(IEnumerable<AddResult> family)
    {
        string winner = Assert.Single(family, result => result.Added).Key;
        Assert.All(family.Where(result => !result.Added), result => Assert.Equal(winner, result.DuplicateOf));
    }
}
