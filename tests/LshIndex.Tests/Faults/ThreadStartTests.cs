using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Storage;
using Microsoft.Extensions.Time.Testing;
using Xunit.Abstractions;

namespace LshIndex.Tests.Faults;

/// <summary>Fails each start of a thread in turn, raising the number until no fault fires.</summary>
public sealed class ThreadStartTests(ITestOutputHelper output)
{
    private static readonly KeyValuePair<string, string>[] Many = [.. Texts.Items(600)];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Any_failed_start_in_the_life_of_an_index_loses_nothing(bool forGood)
    {
        await Sweep(["compact", "flush", "seal", "write"], forGood, options =>
        {
            var disk = new SimulatedDisk();
            var life = new Lifetime(disk, options);
            life.Run();
            Aftermath.Check(disk.AfterPowerCut(new Random(1)), life.Promised);
            Aftermath.Check(disk, life.Promised);
            return life.SawAnException;
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Any_failed_start_in_a_relaxed_stream_acknowledges_just_what_it_stored(bool forGood)
    {
        await Sweep(["acknowledge", "close", "flush", "seal", "write"], forGood, options =>
        {
            options = options with { AutoCompact = false };
            (var disk, var time, List<string> added) = (new SimulatedDisk(), new FakeTimeProvider(), []);
            var index = Lifetime.Open(disk, options with { Durability = Durability.Relaxed, TimeProvider = time, SegmentSize = 64 << 10 });

            // Before there is a sealer, which might do the flushing first.
            index.Upsert("first", "text");
            time.Advance(TimeSpan.FromSeconds(1));
            var stopped = (PartialWriteException)Record.Exception(() => index.AddManyIfUnique(Many, result => added.Add(result.Key)));
            time.Advance(TimeSpan.FromSeconds(1));
            index.DisposeAsync().AsTask().Wait();

            using var reopened = Lifetime.Open(disk.AfterPowerCut(new Random(1)));
            Assert.Equal(stopped?.Stored ?? Many.Length, added.Count);
            Assert.Equal(added.Prepend("first"), reopened.Keys);
            return stopped?.InnerException is IndexException;
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Any_failed_start_beside_a_refused_delete_leaves_no_file_behind(bool forGood)
    {
        await Sweep(["delete", "flush", "seal"], forGood, options =>
        {
            (var disk, var time) = (new SimulatedDisk(DiskRules.Windows), new FakeTimeProvider());
            using var index = Lifetime.Open(disk, options with { AutoCompact = false, TimeProvider = time });
            index.Upsert("kept", "text");
            index.Upsert("erased", "secret");
            index.Delete("erased");
            using var follower = Lifetime.OpenRead(disk);
            index.Compact();
            Assert.NotEqual(0, TickAndCountUndeleted());

            follower.Refresh();

            Assert.Equal(0, TickAndCountUndeleted());
            Assert.Empty(Verifier.Verify(Lifetime.FolderOn(disk), null, default).Notes);
            return false;

            int TickAndCountUndeleted()
            {
                time.Advance(Janitor.Period);
                index.Core.Janitor.WaitUntilIdle();
                return index.GetStatistics().UndeletedFiles;
            }
        });
    }

    [SkippableTheory]
    [InlineData("Pairs")]
    [InlineData("Clusters")]
    [InlineData("QueryMany")]
    public async Task Any_failed_start_in_a_search_of_many_items_changes_no_answer(string call)
    {
        Skip.If(Environment.ProcessorCount == 1, "One core needs no helper.");
        (var disk, KeyValuePair<string, string>[] originals) = (new SimulatedDisk(), Many[..100]);
        using (var writer = Lifetime.Open(disk, new()))
        {
            writer.UpsertMany([.. originals, .. originals.Select(item => KeyValuePair.Create($"{item.Key} again", item.Value))]);
        }

        await Sweep(["search"], forGood: true, options =>
        {
            using var index = Lifetime.OpenRead(disk, options: options);
            Assert.Equal(originals.Select(item => (item.Key, $"{item.Key} again")), call switch
            {
                "Pairs" => index.Pairs().Select(pair => (pair.A, pair.B)),
                "Clusters" => index.Clusters().Select(cluster => (cluster.Keep, cluster.Duplicates.Single().Key)),
                _ => index.QueryMany(originals.Select(item => item.Value)).Select(matches => (matches[0].Key, matches[1].Key)),
            });
            return false;
        });
    }

    [Fact]
    public void An_idle_index_starts_no_thread()
    {
        (var time, int starts) = (new FakeTimeProvider(), 0);
        using var index = Lifetime.Open(new SimulatedDisk(), new() { TimeProvider = time, StartThread = Count });
        index.Upsert("a", "text");

        time.Advance(20 * Compactor.Period);

        Assert.Equal(1, starts);

        void Count(Thread thread)
        {
            starts++;
            thread.Start();
        }
    }

    [Fact]
    public void Compaction_that_found_no_thread_is_tried_again()
    {
        var time = new FakeTimeProvider();
        (var starts, var compacted) = (new FailingStarts("compact", 1, forGood: true), new ManualResetEventSlim());
        using var index = Lifetime.Open(new SimulatedDisk(), new() { TimeProvider = time, StartThread = starts.Start, OnEvent = Note });
        index.UpsertMany(Many);
        index.DeleteMany(index.Keys);
        time.Advance(Compactor.Period);
        Assert.True(starts.HasFailed);

        starts.Mend();
        time.Advance(Compactor.Period);

        Assert.True(compacted.Wait(Hang.Limit));

        void Note(IndexEvent raised)
        {
            if (raised.Kind == IndexEventKind.Compacted)
            {
                compacted.Set();
            }
        }
    }

    [Fact]
    public void The_timers_report_a_failed_start_and_later_work_off_the_pool()
    {
        var timers = new TimerThread();
        var threads = new Threads(new() { StartThread = new FailingStarts("timer", 1, forGood: false).Start }, new EventSink(null));
        using var fired = new BlockingCollection<bool>();

        Assert.Contains("limit of threads", Assert.Throws<IndexException>(() => timers.CreateTimer(() => { }, threads)).Message);
        using ITimer faulty = timers.CreateTimer(() => throw new InvalidOperationException(), threads);
        using ITimer timer = timers.CreateTimer(() => fired.Add(Thread.CurrentThread.IsThreadPoolThread), threads);
        faulty.Change(TimeSpan.Zero, Timeout.InfiniteTimeSpan);
        timer.Change(TimeSpan.FromMilliseconds(5), TimeSpan.FromMilliseconds(5));

        Assert.All(Enumerable.Range(0, 3), _ => Assert.True(fired.TryTake(out bool onPool, Hang.Limit) && !onPool));
    }

    /// <summary>
    /// Counts each job's starts apart, since jobs race. The scenario says whether the application got an exception.
    /// Each of the jobs must have a start failed, and there may be no others.
    /// </summary>
    private async Task Sweep(string[] jobs, bool forGood, Func<IndexOptions, bool> scenario)
    {
        var undisturbed = new FailingStarts("none", 1, forGood);
        await Hang.MustNot(() => scenario(new() { StartThread = undisturbed.Start }));
        Assert.Empty(undisturbed.Jobs.Except(jobs));
        foreach (string job in jobs)
        {
            Assert.True(await Fails(job, failAt: 1), $"The job '{job}' never started.");
            for (int failAt = 2; await Fails(job, failAt); failAt++)
            {
                output.WriteLine($"failed start {failAt} of {job}");
            }
        }

        async Task<bool> Fails(string job, int failAt)
        {
            (var starts, ConcurrentBag<IndexEventKind> events, bool threw) = (new FailingStarts(job, failAt, forGood), [], false);
            await Hang.MustNot(() => threw = scenario(new() { StartThread = starts.Start, OnEvent = raised => events.Add(raised.Kind) }));
            Assert.Equal(starts.HasFailed, threw || events.Contains(IndexEventKind.ThreadUnavailable));
            Assert.DoesNotContain(IndexEventKind.WriteFailed, events);
            return starts.HasFailed;
        }
    }

    /// <summary>Fails one start of one job, and if for good, every start after it.</summary>
    private sealed class FailingStarts(string job, int failAt, bool forGood)
    {
        private readonly ConcurrentDictionary<string, int> _starts = [];

        public IEnumerable<string> Jobs => _starts.Keys;

        public bool HasFailed { get; private set; }

        public void Mend() => forGood = false;

        public void Start(Thread thread)
        {
            string name = thread.Name.Split(' ')[1];
            if ((_starts.AddOrUpdate(name, 1, (_, count) => count + 1) == failAt && name == job) || (forGood && HasFailed))
            {
                HasFailed = true;

                // The runtime throws its base, OutOfMemoryException.
                throw new InsufficientMemoryException();
            }

            thread.UnsafeStart();
        }
    }
}
