using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Silos;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace LshIndex.Orleans.Tests;

/// <summary>Silos that come and go, and folders that move or are lost.</summary>
public sealed class SiloTests : IAsyncLifetime, IDisposable
{
    private readonly LocalCluster _cluster = new();
    private readonly KeyValuePair<string, string>[] _items = [.. Texts.Items(30)];

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _cluster.StopAll();

    public void Dispose() => _cluster.Dispose();

    [Fact]
    public async Task A_shard_that_is_down_is_named_and_serves_again_after_a_move()
    {
        IHost first = await Silo("a", [0]);
        ShardedIndex<string> index = first.Index<string>();
        PartialWriteException early = await Assert.ThrowsAsync<PartialWriteException>(() => index.UpsertManyAsync(_items));
        Assert.IsType<ShardUnavailableException>(early.InnerException);
        IHost second = await Silo("b", [1]);
        await (await index.WhenUp()).UpsertManyAsync(_items);
        Assert.Equal(HealthStatus.Healthy, (await Health(first)).Status);
        string stalledKey = Enumerable.Range(0, 99).Select(i => $"new{i}").First(key => ShardOf(key) == 1);
        (Task<AddResult> stalled, TaskCompletionSource resume) = await RaceTests.StallBeforeCommit(
            index, stalledKey, RaceTests.NearCopy(99, 0));

        await _cluster.Stop(second);

        Func<Task>[] calls =
        [
            () => index.QueryAsync(_items[0].Value), () => index.AddIfUniqueAsync("new", "text"), () => index.ClustersAsync(),
            () => index.PairsAsync().CountAsync().AsTask(), () => index.DeleteAsync(stalledKey), () => index.FlushAsync(),
        ];
        foreach (Func<Task> call in calls)
        {
            ShardUnavailableException error = await Assert.ThrowsAsync<ShardUnavailableException>(call);
            Assert.Equal(1, error.Shard);
            Assert.StartsWith("Shard 1 of 2 is unavailable.", error.Message);
        }

        Assert.Contains("Shard 1 of 2", (await Health(first)).Description);
        Assert.True(await index.DeleteAsync(_items.Last(item => ShardOf(item.Key) == 0).Key));

        Directory.CreateDirectory(_cluster.Folder["c"]);
        Directory.Move(_cluster.Folder["b/shard-001-of-002"], _cluster.Folder["c/shard-001-of-002"]);
        await Silo("c", [1], create: false);

        // The claim went with its silo, so the stalled call must check again.
        Assert.True((await (await index.WhenUp()).AddIfUniqueAsync("winner", RaceTests.NearCopy(99, 1))).Added);
        resume.SetResult();
        Assert.Equal("winner", (await stalled).DuplicateOf);
        Assert.Equal(30, (await index.GetStatisticsAsync()).Sum(shard => shard.Count));
    }

    [Fact]
    public async Task A_lost_shard_is_not_replaced_even_if_the_others_are_empty()
    {
        ShardedIndex<string> index = (await Silo("a", [0])).Index<string>();
        IHost second = await Silo("b", [1]);
        await (await index.WhenUp()).UpsertManyAsync(_items.Where(item => ShardOf(item.Key) == 1));
        await _cluster.Stop(second);
        Directory.Delete(_cluster.Folder["b"], recursive: true);

        await Silo("b", [1]);

        ShardUnavailableException error = await index.Until(
            failure => failure is null || failure.Message.Contains("is missing"));
        Assert.Contains("shard-001-of-002", error?.Message);
        Assert.False(Directory.Exists(_cluster.Folder["b"]));
        Assert.Contains(
            "held by the silo", (await Assert.ThrowsAnyAsync<Exception>(() => Silo("c", [0]))).GetBaseException().Message);
        Assert.False(Directory.Exists(_cluster.Folder["c"]));
    }

    [Fact]
    public async Task Nothing_is_created_without_leave()
    {
        ShardedIndex<string> index = (await Silo("a", [0, 1], create: false)).Index<string>();

        Assert.Contains("CreateIfNew",
            (await Assert.ThrowsAsync<ShardUnavailableException>(() => index.UpsertAsync("k", "text"))).Message);
        Assert.Empty(Directory.GetFileSystemEntries(_cluster.Folder.Root));
    }

    [Fact]
    public async Task Folders_that_do_not_fit_keep_a_silo_from_starting()
    {
        using (var whole = SimilarityIndex.Create(_cluster.Folder["whole"], Space.Text()))
        {
            whole.UpsertMany(_items);
        }

        SimilarityIndex.Split(_cluster.Folder["three"], [_cluster.Folder["whole"]], 3);
        SimilarityIndex.Split(_cluster.Folder["two"], [_cluster.Folder["whole"]], 2);
        Directory.CreateDirectory(_cluster.Folder["renamed"]);
        Directory.Move(_cluster.Folder["two/shard-001-of-002"], _cluster.Folder["renamed/shard-000-of-002"]);

        Assert.Contains("lshindex split", await Refusal(() => Silo("three", [0])));
        Assert.Contains("belong on shard 1", await Refusal(() => Silo("renamed", [0])));
        Assert.Contains("threshold", await Refusal(() => Silo("two", [0], space: Space.Text(0.5))));
        Assert.Contains("no shard 2", await Refusal(() => Silo("two", [2])));
    }

    [Fact]
    public async Task Shards_whose_settings_differ_are_refused_within_a_silo_and_between_silos()
    {
        (Space<string> usual, Space<string> old) = (Space.Text(), Space.Text(options: new() { Revision = 1 }));
        SimilarityIndex.Create(_cluster.Folder["a/shard-000-of-002"], usual).Dispose();
        SimilarityIndex.Create(_cluster.Folder["a/shard-001-of-002"], old).Dispose();
        SimilarityIndex.Create(_cluster.Folder["b/shard-001-of-002"], old).Dispose();

        Assert.Matches("shard-001-of-002' has other settings", await Refusal(() => Silo("a", [0, 1])));
        await Silo("a", [0]);
        Assert.Matches("The shards of the silo .* have other settings", await Refusal(() => Silo("b", [1])));
    }

    /// <summary>The fixture is the first 30 of <see cref="Texts.Items"/>, as release 1.1.0 split them.</summary>
    [Fact]
    public async Task Stored_shards_are_served_and_one_that_cannot_write_says_so()
    {
        string fixture = Path.Combine(Repository.Root, "tests", "LshIndex.Orleans.Tests", "Fixtures");
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
        {
            string copy = _cluster.Folder[Path.Combine("a", Path.GetRelativePath(fixture, file))];
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }

        IHost silo = await Silo("a", [0, 1], create: false);
        ShardedIndex<string> index = silo.Index<string>();

        Assert.Equal(_items.Select(item => item.Value), await Task.WhenAll(_items.Select(item => index.GetAsync(item.Key))));
        Assert.Equal("k7", (await index.AddIfUniqueAsync("new", _items[7].Value + "!")).DuplicateOf);

        silo.Services.GetRequiredKeyedService<HeldShards>("").Serving(new ShardId("", 1, 2))
            .Core.Writer.Fail(new IOException("The disk is full."));
        PartialWriteException error = await Assert.ThrowsAsync<PartialWriteException>(() => index.UpsertManyAsync(_items));
        Assert.Matches("Shard 1 of 2.*The disk is full", error.Message);
        Assert.Matches("Shard 1 of 2 refuses writes", (await Health(silo)).Description);
        Assert.Single(await index.QueryAsync(_items[7].Value));
    }

    private static async Task<string> Refusal(Func<Task> start) =>
        (await Assert.ThrowsAnyAsync<Exception>(start)).GetBaseException().Message;

    private static int ShardOf(string key) =>
        Engine.ShardLayout.ShardOf(Space.Text().Scheme, System.Text.Encoding.UTF8.GetBytes(key), 2);

    private static async Task<HealthReportEntry> Health(IHost host) =>
        (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries["lshindex-shards"];

    private Task<IHost> Silo(string folder, int[] held, bool create = true, Space<string> space = null) =>
        _cluster.AddSilo(silo => silo.AddShardedIndex(
            space ?? Space.Text(),
            new ShardOptions { Path = _cluster.Folder[folder], ShardCount = 2, HeldShards = held, CreateIfNew = create }));
}
