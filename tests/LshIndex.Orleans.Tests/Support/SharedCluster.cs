using Microsoft.Extensions.Hosting;

namespace LshIndex.Orleans.Tests.Support;

/// <summary>Two silos and an outside client, with an index for each test that needs no cluster of its own.</summary>
public sealed class SharedCluster : IAsyncLifetime, IDisposable
{
    private static readonly Space<string> Text = Space.Text(0.7);
    private static readonly Space<string> Scoped = Space.Text(0.7, options: new() { ScopeSeparator = "/" });

    private readonly LocalCluster _cluster = new();
    private readonly List<Action<ISiloBuilder, int>> _indexes = [];

    public IHost First { get; private set; }

    public IHost Second { get; private set; }

    public IHost Outside { get; private set; }

    public async Task InitializeAsync()
    {
        foreach ((string name, dynamic spaceCase) in ShardedContractTests.Cases)
        {
            Plan(name, spaceCase.Space, 3);
        }

        Array.ForEach([1, 3, 8], shards => Plan($"reuters-{shards}", Space.Text(), shards));
        Array.ForEach(["model", "race", "bulk-race", "claims", "faults", "copies", "sweep", "bad-input", "keys", "order"],
            name => Plan(name, Text, 4));
        Array.ForEach(["scoped-model", "scoped"], name => Plan(name, Scoped, 4));
        First = await _cluster.AddSilo(silo => _indexes.ForEach(add => add(silo, 0)));
        Second = await _cluster.AddSilo(silo => _indexes.ForEach(add => add(silo, 1)));
        Outside = await _cluster.AddClient(client => client.AddShardedIndexClient<string>(4, "race")
            .AddShardedIndexClient<float[]>(4, "bad-input").AddShardedIndexClient<string>(5, "keys"));
    }

    public Task DisposeAsync() => _cluster.StopAll();

    public void Dispose() => _cluster.Dispose();

    /// <summary>One index with the same settings, to compare with.</summary>
    public SimilarityIndex<T> OneIndex<T>(Space<T> space) =>
        SimilarityIndex.Create(_cluster.Folder[$"{Guid.NewGuid()}"], space, new() { Durability = Durability.Relaxed });

    private void Plan<T>(string name, Space<T> space, int shards)
        where T : class => _indexes.Add((silo, number) => silo.AddShardedIndex(
            space,
            new ShardOptions
            {
                Path = _cluster.Folder[$"{name}-{number}"],
                ShardCount = shards,
                HeldShards = [.. Enumerable.Range(0, shards).Where(shard => shard % 2 == number)],
                CreateIfNew = true,
                Index = new() { Durability = Durability.Relaxed },
            },
            name));
}

[CollectionDefinition(nameof(SharedCluster))]
public sealed class SharedClusterDefinition : ICollectionFixture<SharedCluster>;
