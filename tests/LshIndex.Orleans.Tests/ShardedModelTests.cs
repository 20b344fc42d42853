namespace LshIndex.Orleans.Tests;

/// <summary>Seeded random calls, through both silos in turn, against one index.</summary>
[Collection(nameof(SharedCluster))]
public sealed class ShardedModelTests(SharedCluster cluster)
{
    [Theory]
    [InlineData("model")]
    [InlineData("scoped-model")]
    public async Task Random_calls_give_the_results_of_one_index(string name)
    {
        ShardedIndex<string>[] silos =
            [await cluster.First.Index<string>(name).WhenUp(), await cluster.Second.Index<string>(name).WhenUp()];
        using SimilarityIndex<string> one = cluster.OneIndex(await silos[0].GetSpaceAsync());
        (Random random, bool isScoped) = (new Random(5), one.Space.ScopeSeparator is not null);
        for (int step = 0; step < 300; step++)
        {
            ShardedIndex<string> sharded = silos[step % 2];
            (string key, string text) = Item();
            KeyValuePair<string, string>[] items = [.. Enumerable.Range(0, random.Next(25)).Select(_ => Item())];
            List<AddResult> expected = [], actual = [];
            switch (random.Next(9))
            {
                case 0:
                    Assert.Equal(one.UpsertMany(items.Take(4)), await sharded.UpsertManyAsync(items.Take(4)));
                    break;
                case 1:
                    Assert.Equal(one.Delete(key), await sharded.DeleteAsync(key));
                    break;
                case 2:
                    Assert.Equal(one.DeleteMany(items.Select(item => item.Key)),
                        await sharded.DeleteManyAsync(items.Select(item => item.Key)));
                    break;
                case 3:
                    expected.AddRange(items.Select(item => AddToOne(item.Key, item.Value)));
                    await sharded.AddManyIfUniqueAsync(items, actual.Add);
                    break;
                case 4:
                    one.UpsertManyIfUnique(items, expected.Add);
                    await sharded.UpsertManyIfUniqueAsync(items, actual.Add);
                    break;
                case 5:
                    Assert.Equal(AddToOne(key, text), await sharded.AddIfUniqueAsync(key, text));
                    break;
                case 6:
                    Assert.Equal(one.UpsertIfUnique(key, text), await sharded.UpsertIfUniqueAsync(key, text));
                    break;
                case 7:
                    await Same.Pairs(one, sharded);
                    break;
                default:
                    one.Upsert(key, text);
                    await sharded.UpsertAsync(key, text);
                    break;
            }

            Assert.Equal(expected, actual);
            var options = new QueryOptions { Scope = one.Space.ScopeOf(key) };
            Assert.Equal(one.Query(text, options), await sharded.QueryAsync(text, options));
        }

        Assert.InRange(one.Count, 20, 200);
        Assert.Equal(one.Count, (await silos[0].GetStatisticsAsync()).Sum(shard => shard.Count));

        KeyValuePair<string, string> Item() => new(
            (isScoped ? $"s{random.Next(5)}/" : "") + random.Next(isScoped ? 16 : 80),
            random.Next(30) == 0 ? "" : SpaceCases.Text.Item(random.Next(isScoped ? 40 : 200)));

        // Only the shards take the repeat of an add for a success.
        AddResult AddToOne(string key, string text) => one.AddIfUnique(key, text) is var result && result.KeyInUse
            ? result with { Added = one.TryGet(key, out string stored) && stored == text }
            : result;
    }
}
