using System.Text;
using LshIndex.Orleans.Client;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Tests;

/// <summary>One shard without a cluster, where a test decides the order of all steps.</summary>
public sealed class ShardTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly SharedSpace<string> _space = new((Scheme<string>)Space.Text(0.7).Scheme, 1);
    private readonly List<Thread> _heldFlush = [];
    private long _rounds;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("stored")]
    [InlineData("deleted")]
    [InlineData("replaced")]
    public async Task No_verdict_is_given_while_the_write_that_it_rests_on_could_be_lost(string change)
    {
        using Shard shard = Open(holdsFlush: true, change == "stored" ? [] : [new("original", RaceTests.NearCopy(1, 0))]);
        Round replacing = NewRound();
        await shard.Gate.Claim(replacing, [Item("original", 2, 0)], replaces: true);
        Task write = change switch
        {
            "stored" => shard.Write([Item("original", 1, 0)], deletes: false),
            "deleted" => shard.Write([SketchedItem.OfKey("original")], deletes: true),
            _ => shard.Gate.Commit(replacing, [0]),
        };

        Task<PackedMatch[]> check = shard.Gate.Check(NewRound(), [Item("new", 1, 1)], default);
        bool wasEarly = check.IsCompleted;
        Assert.Single(_heldFlush).Start();

        Assert.False(wasEarly);
        Assert.Equal(change == "stored" ? "original" : null, KeyOf((await check)[0]));
        await write;
    }

    [Fact]
    public async Task A_duplicate_stays_one_if_its_original_goes_while_its_batch_waits()
    {
        using Shard shard = Open(holdsFlush: false, [new("original", RaceTests.NearCopy(1, 0))]);
        (Round awaited, Round unseen) = (NewRound(), NewRound());
        await shard.Gate.Claim(awaited, [Item("rival", 2, 0)], replaces: false);
        await shard.Gate.Claim(unseen, [Item("racer", 1, 1)], replaces: false);

        Task<PackedMatch[]> check = shard.Gate.Check(NewRound(), [Item("a", 1, 2), Item("b", 2, 1)], default);
        await shard.Write([SketchedItem.OfKey("original")], deletes: true);
        await shard.Gate.Commit(awaited, []);

        Assert.Equal("original", KeyOf((await check)[0]));
    }

    [Fact]
    public void An_answer_ends_soon_after_it_has_enough_matches()
    {
        const int Copies = 2000;
        using Shard shard = Open(holdsFlush: false, [.. Enumerable.Range(0, Copies).Select(i => KeyValuePair.Create($"{i}", "the same"))]);
        List<SketchedItem> queries = [.. Enumerable.Range(0, 512).Select(i => _space.SketchQuery("", i < 85 ? "nothing" : "the same"))];

        PackedAnswer[] answers = shard.Query(queries, new(0.7));

        int most = Batching.Matches + (Environment.ProcessorCount * Copies);
        Assert.InRange(answers.Sum(answer => answer?.Matches.Length ?? 0), 0, most);
        Assert.Equal(answers.Select((_, i) => i < 85 ? 0 : Copies), answers.Select(answer => answer?.Matches.Length ?? 0));
        Assert.NotEmpty(answers);
    }

    private static string KeyOf(PackedMatch match) => match is null ? null : Encoding.UTF8.GetString(match.Key);

    private Round NewRound() => new(Guid.NewGuid(), _rounds++, Guid.NewGuid());

    private SketchedItem Item(string key, int family, int copy) => _space.Sketch(key, RaceTests.NearCopy(family, copy));

    private Shard Open(bool holdsFlush, KeyValuePair<string, string>[] items)
    {
        using (var created = SimilarityIndex.Create(_folder["shard"], Space.Text(0.7)))
        {
            created.UpsertMany(items);
        }

        return new Shard(new ShardId("", 0, 1), SimilarityIndex.Open(_folder["shard"], new() { StartThread = Start }));

        void Start(Thread thread)
        {
            if (holdsFlush && thread.Name == "LshIndex flush")
            {
                _heldFlush.Add(thread);
            }
            else
            {
                thread.Start();
            }
        }
    }
}
