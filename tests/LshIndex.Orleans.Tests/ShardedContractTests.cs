using System.Text.Json;

namespace LshIndex.Orleans.Tests;

/// <summary>Shards against one index, which its own tests hold to brute force.</summary>
[Collection(nameof(SharedCluster))]
public sealed class ShardedContractTests(SharedCluster cluster)
{
    internal static Dictionary<string, object> Cases { get; } = new()
    {
        ["text"] = SpaceCases.Text,
        ["text-without-content"] = SpaceCases.Text with { Space = Space.Text(0.7, options: new() { StoreContent = false }) },
        ["text-that-expires"] =
            SpaceCases.Text with { Space = Space.Text(0.7, options: new() { MaxAge = TimeSpan.FromDays(1) }) },
        ["set"] = SpaceCases.Set,
        ["bag"] = SpaceCases.Bag,
        ["cosine"] = SpaceCases.Cosine,
        ["cosine-without-content"] =
            SpaceCases.Cosine with { Space = Space.Cosine(24, options: new() { StoreContent = false }) },
        ["scanning"] = SpaceCases.Scanning,
        ["euclidean"] = SpaceCases.Euclidean,
        ["manhattan"] = SpaceCases.Manhattan,
        ["hamming"] = SpaceCases.Hamming,
        ["edit"] = SpaceCases.Edit,
        ["records"] = SpaceCases.Records,
        ["entities"] = SpaceCases.Records with
        {
            Space = Space.Entities(["a", "b", "c"]).Learn(SpaceCases.Records.Items(400).Select(item => item.Value)),
        },
        ["passages"] = SpaceCases.Passages,
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public Task Every_space_answers_as_one_index_does(string name) => Compare(name, (dynamic)Cases[name]);

    [SkippableFact]
    public async Task On_news_stories_one_three_and_eight_shards_answer_as_one_index_does()
    {
        KeyValuePair<string, string>[] stories =
        [
            .. File.ReadLines(Repository.RealData("reuters.jsonl"))
                .Select(line => JsonSerializer.Deserialize<Dictionary<string, string>>(line))
                .Select(row => KeyValuePair.Create(row["id"], row["text"])),
        ];
        using SimilarityIndex<string> one = cluster.OneIndex(Space.Text());
        one.UpsertMany(stories);
        foreach (int shards in new[] { 1, 3, 8 })
        {
            ShardedIndex<string> sharded = await cluster.Second.Index<string>($"reuters-{shards}").WhenUp();
            await sharded.UpsertManyAsync(stories);

            await Same.Queries(one, sharded, [.. stories.Select(story => story.Value)]);
            await Same.Pairs(one, sharded);
            await Same.Clusters(one, sharded);
        }
    }

    private async Task Compare<T>(string name, SpaceCase<T> space)
        where T : class
    {
        ShardedIndex<T> sharded = await cluster.First.Index<T>(name).WhenUp();
        using SimilarityIndex<T> one = cluster.OneIndex(space.Space);
        KeyValuePair<string, T>[] items = space.Items(160);
        T[] queries = [.. space.Items(60, first: 130).Select(item => item.Value)];

        Assert.Equal(one.UpsertMany(items), await sharded.UpsertManyAsync(items));
        Assert.Equal(one.DeleteMany(["k3", "k8", "absent"]), await sharded.DeleteManyAsync(["k3", "k8", "absent"]));

        Assert.Equal(one.Space.Settings, (await sharded.GetSpaceAsync()).Settings);
        Assert.Equal(one.Count, (await sharded.GetStatisticsAsync()).Sum(shard => shard.Count));
        await Same.Queries(one, sharded, queries);
        await Same.Queries(one, sharded, queries, new() { Top = 2, Threshold = space.Looser });
        await Same.Queries(one, sharded, queries, new() { Top = 1, KeyFilter = key => key[^1] % 2 == 0 });
        await Same.Pairs(one, sharded);
        await Same.Clusters(one, sharded);
        await Same.Clusters(one, sharded, one.Space.ScoresAreExact ? Preference.Longest : Preference.Last);
        if (one.Space.ScoresAreExact)
        {
            Assert.True(one.TryGet("k5", out T stored));
            Assert.Equal(JsonSerializer.Serialize(stored), JsonSerializer.Serialize(await sharded.GetAsync("k5")));
            Assert.Null(await sharded.GetAsync("k3"));
        }

        KeyValuePair<string, T>[] offers =
            [.. space.Items(90, first: 150).Select(item => KeyValuePair.Create($"new-{item.Key}", item.Value))];
        List<AddResult> expected = [], actual = [];
        one.AddManyIfUnique(offers, expected.Add);
        await sharded.AddManyIfUniqueAsync(offers, actual.Add);
        Assert.Equal(expected, actual);
        Assert.Contains(actual, result => result.DuplicateOf is not null);
        await Assert.ThrowsAnyAsync<ArgumentException>(() => sharded.UpsertAsync("invalid", space.Invalid));
    }
}
