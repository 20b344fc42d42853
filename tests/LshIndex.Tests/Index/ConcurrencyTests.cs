namespace LshIndex.Tests.Index;

public sealed class ConcurrencyTests : IndexTest
{
    [Fact]
    public async Task Sixty_four_threads_add_one_text_exactly_once()
    {
        using var index = NewTextIndex(new() { SegmentSize = 2 << 10 });
        using var start = new Barrier(64);

        AddResult[][] results = await OnThreads(64, thread => Enumerable.Range(0, 20).Select(round =>
        {
            start.SignalAndWait();
            return index.AddIfUnique($"{round}/{thread}", Texts.Fresh(round));
        }).ToArray());

        Assert.Equal(20, index.Count);
        Assert.All(Enumerable.Range(0, 20), round =>
        {
            string winner = Assert.Single(results, ofThread => ofThread[round].Added)[round].Key;
            Assert.Equal(63, results.Count(ofThread => ofThread[round].DuplicateOf == winner));
        });
    }

    [Fact]
    public async Task Readers_beside_writers_and_compaction_see_whole_batches_only()
    {
        const int Writers = 2, Rounds = 1500;
        using var index = NewTextIndex(Relaxed with { SegmentSize = 64 << 10 });
        int[] acknowledged = new int[Writers];
        int writing = Writers;
        Enumerable.Range(0, Writers).ToList().ForEach(writer => WriteRound(writer, 0));

        int[] reads = await OnThreads(Writers + 3, thread => thread < Writers ? Write(thread) : Until(thread == Writers ? _ => index.Compact() : Read));

        Assert.All(reads, count => Assert.True(count > 0));
        Assert.Null(index.GetStatistics().CompactionFailure);

        // Each batch moves a family of three copies to new keys, and rewrites a fourth in place.
        void WriteRound(int writer, int round)
        {
            var batch = new WriteBatch<string>();
            batch.Upsert($"{writer}/fixed", Texts.Fresh(writer));
            for (int copy = 0; copy < 3; copy++)
            {
                batch.Delete($"{writer}/{round - 1}/{copy}");
                batch.Upsert($"{writer}/{round}/{copy}", Texts.Fresh(writer));
            }

            index.Write(batch);
            Volatile.Write(ref acknowledged[writer], round);
        }

        int Write(int writer)
        {
            try
            {
                Enumerable.Range(1, Rounds).ToList().ForEach(round => WriteRound(writer, round));
                return Rounds;
            }
            finally
            {
                Interlocked.Decrement(ref writing);
            }
        }

        int Until(Action<int> step)
        {
            int count = 0;
            do
            {
                step(count++ % Writers);
            }
            while (Volatile.Read(ref writing) > 0);
            return count;
        }

        void Read(int writer)
        {
            int before = Volatile.Read(ref acknowledged[writer]);
            foreach (var keys in new[] { index.Query(Texts.Fresh(writer)).Select(match => match.Key), index.Keys.Where(key => key[0] == '0' + writer) })
            {
                string[] seen = [.. keys.Order(StringComparer.Ordinal)];
                int round = int.Parse(seen[0].Split('/')[1], System.Globalization.CultureInfo.InvariantCulture);
                Assert.InRange(round, before, Rounds);
                Assert.Equal([$"{writer}/{round}/0", $"{writer}/{round}/1", $"{writer}/{round}/2", $"{writer}/fixed"], seen);
            }

            Assert.Equal(4 * Writers, index.Count);
        }
    }

    [Fact]
    public async Task Disposing_during_queries_and_writes_is_safe()
    {
        NewTextIndex().Dispose();
        for (int round = 0; round < 8; round++)
        {
            var index = SimilarityIndex.Open<string>(IndexPath, new() { SegmentSize = 16 << 10 });
            Fill(index, Texts.Items(60), itemsACommit: 30);
            using var running = new CountdownEvent(5);
            Task<int[]> work = OnThreads(5, thread =>
            {
                int done = 0;
                running.Signal();
                Assert.Throws<ObjectDisposedException>(Work);
                return done;

                void Work()
                {
                    for (; ; done++)
                    {
                        Action[] steps = [() => index.Upsert($"{round}/{done}", $"{done}"), () => index.Compact()];
                        (steps.ElementAtOrDefault(thread) ?? (() => Assert.Equal("k7", Assert.Single(index.Query(Texts.Fresh(7))).Key)))();
                    }
                }
            });
            running.Wait();
            await Task.Delay(10 * round);
            index.Dispose();

            int written = (await work)[0];
            using var reopened = SimilarityIndex.OpenRead(IndexPath);
            Assert.Equal(written, reopened.Keys.Count(key => key.StartsWith($"{round}/", StringComparison.Ordinal)));
        }
    }

    [Fact]
    public void An_enumeration_keeps_its_snapshot_through_compaction_and_closing()
    {
        var index = NewTextIndex(SmallSegments);
        Fill(index, Texts.Items(100));
        List<KeyValuePair<string, string>> seen = [];

        foreach (var item in index)
        {
            seen.Add(item);
            if (seen.Count == 1)
            {
                index.DeleteMany(index.Keys);
                index.Compact();
                index.Dispose();
            }
        }

        Assert.Equal(Texts.Items(100), seen);
        SimilarityIndex.Open(IndexPath).Dispose();
        Assert.Single(Directory.GetFiles(IndexPath, "*.seg"));
    }

    [Fact]
    public void A_reader_that_outlives_its_index_leaves_the_folder_alone()
    {
        var index = NewTextIndex(SmallSegments);
        Fill(index, Texts.Items(100));
        var lingering = index.Keys.GetEnumerator();
        lingering.MoveNext();
        index.Compact();
        index.Backup(PathOf("backup"));
        index.Dispose();
        Directory.Move(IndexPath, PathOf("old"));
        Directory.Move(PathOf("backup"), IndexPath);

        lingering.Dispose();

        using var restored = SimilarityIndex.Open<string>(IndexPath);
        Assert.Equal(Texts.Items(100), restored);
    }

    [Fact]
    public void A_forgotten_writer_keeps_its_lock_for_as_long_as_it_can_write()
    {
        var time = new Microsoft.Extensions.Time.Testing.FakeTimeProvider();

        // Nothing can close this index, and Windows deletes no open file. So there it lies outside the test's folder.
        string path = OperatingSystem.IsWindows() ? Directory.CreateTempSubdirectory("lshindex-test-").FullName : IndexPath;
        var opener = new Thread(() => SimilarityIndex.Create(path, Space.Text(), new() { TimeProvider = time }));
        opener.Start();
        opener.Join();

        GC.Collect();
        GC.WaitForPendingFinalizers();

        Assert.Throws<IndexLockedException>(() => SimilarityIndex.Open(path));
        GC.KeepAlive(time);
    }

    private static Task<T[]> OnThreads<T>(int count, Func<int, T> work) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(thread => Task.Factory.StartNew(() => work(thread), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
}
