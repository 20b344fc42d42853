namespace LshIndex.Tests.Index;

public sealed class UpsertIfUniqueTests : IndexTest
{
    [Fact]
    public async Task An_edit_replaces_its_own_item_unless_it_duplicates_another()
    {
        (string draft, string other) = (Texts.Fresh(1), Texts.Fresh(2));
        using var index = NewTextIndex();
        index.Upsert("other", other);

        Assert.True(index.UpsertIfUnique("a", draft) is { Added: true, Replaced: false });
        Assert.True(await index.UpsertIfUniqueAsync("a", draft + " more") is { Added: true, Replaced: true, KeyInUse: false });
        Assert.True(index.UpsertIfUnique(
            "a", other) is { Added: false, Replaced: false, KeyInUse: false, DuplicateOf: "other", Score: 1 });

        Assert.Equal([new("other", other), new("a", draft + " more")], index.ToArray());
    }

    [Fact]
    public void Its_own_item_does_not_hide_a_weaker_match()
    {
        using var index = NewTextIndex(Relaxed);
        index.UpsertMany([new("a", Texts.Fresh(1)), new("b", Texts.Fresh(1) + " more")]);

        Assert.Equal("b", index.UpsertIfUnique("a", Texts.Fresh(1)).DuplicateOf);
    }

    [Fact]
    public async Task Racing_edits_never_leave_two_copies()
    {
        using var index = NewTextIndex(Relaxed);

        await Task.WhenAll(Enumerable.Range(0, 8).Select(thread => Task.Run(() =>
        {
            var random = new Random(thread);
            for (int i = 0; i < 150; i++)
            {
                index.UpsertIfUnique($"k{random.Next(5)}", Texts.Fresh(random.Next(7)));
                Assert.Distinct(index.Select(item => item.Value).ToArray());
            }
        })));

        Assert.Equal(5, index.Count);
    }
}
