using LshIndex.Storage;

namespace LshIndex.Tests.Index;

public sealed class MapDeriverTests : IndexTest
{
    [Fact]
    public void The_pages_are_the_same_however_few_entries_a_pass_may_hold()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Passages(), Relaxed);
        index.UpsertMany(Enumerable.Range(0, 40).Select(number => KeyValuePair.Create($"k{number}", Texts.Fresh(number, 300))));
        using Snapshot snapshot = index.Core.Snapshots.Acquire();
        List<byte[]> inOnePass = Pages(1_000_000);

        // A table of phrases has about 1,650 entries.
        Assert.All([4_000, 500], entries => Assert.Equal(inOnePass, Pages(entries)));
        Assert.InRange(inOnePass.Sum(page => page.Length), 70_000, 100_000);

        List<byte[]> Pages(int entriesAPass)
        {
            (List<byte[]> pages, SegmentView view) = ([], snapshot.Active);
            var builder = new PageBuilder(view.Count, (_, _, page, _) => pages.Add(page));
            MapDeriver.Fill(builder, index.Core.Context, view.Segment.File, view.Length, view.Count, entriesAPass);
            return pages;
        }
    }
}
