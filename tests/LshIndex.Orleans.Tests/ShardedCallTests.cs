using System.Collections.Concurrent;

namespace LshIndex.Orleans.Tests;

[Collection(nameof(SharedCluster))]
public sealed class ShardedCallTests(SharedCluster cluster)
{
    [Fact]
    public async Task The_calls_of_a_scope_go_to_its_shard_alone()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("scoped").WhenUp();
        await index.UpsertManyAsync(
            Enumerable.Range(0, 40).Select(i => KeyValuePair.Create($"c{i / 2}/{i}", Texts.Fresh(1))));
        ConcurrentBag<GrainId> called = [];

        long deleted = await CallFaults.During(Note, async () =>
        {
            Assert.Equal("c7/14", (await index.AddIfUniqueAsync("c7/new", Texts.Fresh(1))).DuplicateOf);
            Assert.Equal(["c7/14", "c7/15"],
                (await index.QueryAsync(Texts.Fresh(1), new() { Scope = "c7" })).Select(match => match.Key));
            await index.UpsertAsync("c7/new", Texts.Fresh(2));
            return await index.DeleteScopeAsync("c7");
        });

        Assert.Equal(3, deleted);
        Assert.Single(called.Distinct());
        Assert.Equal(19, (await index.ClustersAsync()).Count);
        Assert.All(await index.GetStatisticsAsync(), shard => Assert.NotEqual(0, shard.Count));
        await Assert.ThrowsAsync<ArgumentException>(() => index.QueryAsync("no scope is named"));
        await Assert.ThrowsAsync<ArgumentException>(() => index.UpsertAsync("no scope", "text"));

        await index.FlushAsync();
        await index.CompactAsync();
        Assert.All(await index.GetStatisticsAsync(), shard => Assert.Equal(0, shard.DeadShare));

        Task Note(IOutgoingGrainCallContext call)
        {
            called.Add(call.TargetId);
            return call.Invoke();
        }
    }

    [Fact]
    public async Task A_large_group_is_clustered_without_scoring_its_pairs_and_queried_in_several_answers()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("copies").WhenUp();
        await index.UpsertManyAsync(
            Enumerable.Range(0, 4000).Select(i => KeyValuePair.Create($"{i}", RaceTests.NearCopy(0, i))));

        Cluster group = Assert.Single(await index.ClustersAsync());

        Assert.Equal(
            Enumerable.Range(0, 4000).Select(i => $"{i}"), group.Duplicates.Select(match => match.Key).Prepend(group.Keep));
        Assert.InRange((await index.GetStatisticsAsync()).Sum(shard => shard.Scored), 1, 20 * 4000);
        var progress = new Reports();
        IAsyncEnumerable<IReadOnlyList<Match>> answers =
            index.QueryManyAsync(Enumerable.Repeat(RaceTests.NearCopy(0, 0), 25), progress: progress);
        Assert.Equal(Enumerable.Repeat(4000, 25), await answers.Select(matches => matches.Count).ToListAsync());
        Assert.Equal(new IndexProgress(25, 25), progress[^1]);
    }

    [Fact]
    public async Task Pairs_come_once_from_a_snapshot_with_progress_and_can_be_cancelled()
    {
        ShardedIndex<string> index = await cluster.Second.Index<string>("sweep").WhenUp();
        await index.UpsertManyAsync(Enumerable.Range(0, 500).Select(i => KeyValuePair.Create($"{i}", "the same text")));
        using var cancellation = new CancellationTokenSource();
        var ended = new TaskCompletionSource();
        await CallFaults.During(NoteEnd, () => Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
        {
            await foreach (Pair pair in index.PairsAsync(null, cancellation.Token))
            {
                await cancellation.CancelAsync();
                await ended.Task.WaitAsync(Eventually.Limit);
            }
        }));
        var progress = new Reports();
        HashSet<Pair> pairs = [];

        await foreach (Pair pair in index.PairsAsync(progress))
        {
            Assert.True(pairs.Add(pair));
            await (pairs.Count == 1
                ? index.DeleteManyAsync(Enumerable.Range(0, 500).Select(i => $"{i}"))
                : Task.CompletedTask);
        }

        Assert.Equal(500 * 499 / 2, pairs.Count);
        Assert.Equal(progress.OrderBy(report => report.Done), progress);
        Assert.Equal(progress[^1].Total, progress[^1].Done);

        Task NoteEnd(IOutgoingGrainCallContext call)
        {
            _ = call.MethodName == "Keep" && call.Request.GetArgument(1) is false && ended.TrySetResult();
            return call.Invoke();
        }
    }

    [Fact]
    public async Task A_bad_item_stops_a_stream_after_those_before_it()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("bad-input").WhenUp();

        PartialWriteException error = await Assert.ThrowsAsync<PartialWriteException>(
            () => index.UpsertManyAsync([.. Texts.Items(5000), new("bad", null), .. Texts.Items(5000, first: 5000)]));

        Assert.Equal(5000, error.Stored);
        Assert.Contains("'bad'", error.Message);
        Assert.Equal(5000, (await index.GetStatisticsAsync()).Sum(shard => shard.Count));
        await Assert.ThrowsAsync<ArgumentException>(() => index.UpsertAsync(new string('k', 1025), "text"));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => index.QueryAsync("text", new() { Top = 0 }));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => index.ClustersAsync((ClusterKind)7));
        await Assert.ThrowsAsync<IndexMismatchException>(() => cluster.Outside.Index<float[]>("bad-input").QueryAsync([1]));
        Assert.Contains("in 4 shards", (await Assert.ThrowsAsync<ShardUnavailableException>(
            () => cluster.Outside.Index<string>("keys").QueryAsync("text"))).Message);
    }

    [Fact]
    public async Task Keys_and_texts_travel_unchanged()
    {
        ShardedIndex<string> index = await cluster.First.Index<string>("keys").WhenUp();
        string[] keys = ["", "lone \ud800", "lone \udc00", "東京 😀"];
        string text = Texts.Fresh(1) + "\ud800";

        await index.UpsertManyAsync(keys.Select(key => KeyValuePair.Create(key, text)));

        Assert.Equal(keys, (await index.QueryAsync(text)).Select(match => match.Key));
        Assert.Equal(keys, (await index.PairsAsync().ToListAsync()).SelectMany(pair => new[] { pair.A, pair.B }).Distinct()
            .Order(StringComparer.Ordinal));
        Assert.Equal(text, await index.GetAsync(keys[1]));
    }

    private sealed class Reports : List<IndexProgress>, IProgress<IndexProgress>
    {
        public void Report(IndexProgress value) => Add(value);
    }
}
