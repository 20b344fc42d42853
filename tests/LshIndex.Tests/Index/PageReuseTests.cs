using LshIndex.Storage;

namespace LshIndex.Tests.Index;

/// <summary>Under a tight budget, a dropped page's memory takes the next page.</summary>
public sealed class PageReuseTests : IndexTest
{
    [Fact]
    public void A_full_cache_takes_pages_of_mixed_sizes_without_allocating()
    {
        const int Budget = 2 << 20, Pages = 20_000;
        (var cache, var slots, var page, var random) = (new PageCache(Budget), new PageSlots(), new byte[PageLayout.Bytes], new Random(1));
        cache.Reserve(slots, 2 * Pages);
        long offered = 0;
        Add(0);
        (long before, offered) = (GC.GetAllocatedBytesForCurrentThread(), 0);

        Add(Pages);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, offered / 20);
        Assert.InRange(cache.Bytes, Budget * 0.9, Budget);

        void Add(int first)
        {
            for (int number = first; number < first + Pages; number++)
            {
                int length = random.Next(10) == 0 ? random.Next(1, page.Length) : page.Length;
                cache.Add(slots, number, page.AsSpan(0, length), isFilter: false);
                offered += length;
            }
        }
    }

    [Fact]
    public void The_library_never_collects_its_hosts_heap() => Assert.DoesNotContain(
        Directory.GetFiles(Path.Combine(Repository.Root, "src"), "*.cs", SearchOption.AllDirectories),
        path => File.ReadAllText(path).Contains("GC.Collect("));

    [Fact]
    public async Task A_page_that_is_overwritten_under_a_reader_is_never_believed()
    {
        const int Items = 3000;
        using var index = SimilarityIndex.Create(IndexPath, Faults.Lifetime.TwoBands, Relaxed with { MemoryBudget = 1 << 20 });
        index.UpsertMany(Texts.Items(Items).Select(item => KeyValuePair.Create(item.Key, item.Value[..20])));
        index.Compact();
        using Snapshot snapshot = index.Core.Snapshots.Acquire();
        Segment segment = snapshot.Views[0].Segment;
        Task reading = Task.Factory.StartNew(Read, TaskCreationOptions.LongRunning);

        (var noise, var slots) = (new byte[PageLayout.Bytes], new PageSlots());
        new Random(1).NextBytes(noise);
        for (int number = 0; !reading.IsCompleted; number = (number + 1) % 1000)
        {
            index.Core.Context.Cache.Add(slots, number, noise, isFilter: number % 2 == 0);
        }

        await reading;

        void Read()
        {
            var entries = new LshIndex.Hashing.Buffer<ulong>();
            for (int round = 0; round < Items; round++)
            {
                Assert.True(index.Contains($"k{round % Items}"));
                if (round % 10 == 0)
                {
                    entries.Clear();
                    segment.ReadRange(BucketProbe.KeyTable, 0, uint.MaxValue, entries);
                    Assert.Equal(Items * (Items - 1L) / 2, entries.Span.ToArray().Sum(entry => (long)BucketEntry.Ordinal(entry)));
                }
            }
        }
    }
}
