namespace LshIndex.Tests.Faults;

/// <summary>What the application's handlers may do to the call that runs them.</summary>
public sealed class CallbackTests : IndexTest
{
    public static TheoryData<string> Calls => ["Compact", "Backup", "Rebuild", "UpsertMany", "AddManyIfUnique", "DeleteMany", "Pairs", "Clusters"];

    [Theory]
    [MemberData(nameof(Calls))]
    public async Task Closing_from_a_progress_handler_frees_the_lock_at_once(string call)
    {
        var index = NewTextIndex(SmallSegments);
        Fill(index, Texts.Items(100));
        long found = 0;

        // On another thread, as when a handler waits for a window's.
        var progress = new InlineProgress(_ => Hang.MustNot(() =>
        {
            index.Dispose();
            using var reopened = SimilarityIndex.Open(IndexPath);
            found = reopened.Count;
        }).Wait());
        Exception ending = null;
        await Hang.MustNot(() => ending = Record.Exception(() => Run(call, index, progress, default)));

        Assert.InRange(found, 99, 101);
        Assert.True(ending is null or ObjectDisposedException, $"{ending}");
    }

    [Theory]
    [InlineData(IndexEventKind.Sealed)]
    [InlineData(IndexEventKind.Compacted)]
    public async Task Closing_from_an_event_handler_finishes_elsewhere(IndexEventKind kind)
    {
        SimilarityIndex<string> index = null;
        Exception compacting = null;
        index = NewTextIndex(SmallSegments with { OnEvent = Close });
        index.UpsertMany(Texts.Items(20));
        index.Delete("k0");

        await Hang.MustNot(() =>
        {
            Assert.True(Record.Exception(() => index.Compact()) is null or ObjectDisposedException);
            SpinWait.SpinUntil(() => Record.Exception(() => SimilarityIndex.Open(IndexPath).Dispose()) is not IndexLockedException);
        });

        Assert.IsType<InvalidOperationException>(compacting);
        Assert.Throws<ObjectDisposedException>(() => index.Count);

        void Close(IndexEvent raised)
        {
            if (raised.Kind == kind)
            {
                compacting = Record.Exception(() => index.Compact());
                index.Dispose();
            }
        }
    }

    [Fact]
    public async Task Compacting_from_the_progress_of_a_compaction_is_refused()
    {
        using var index = NewTextIndex(SmallSegments);
        Fill(index, Texts.Items(100));

        await Assert.ThrowsAsync<InvalidOperationException>(() => Hang.MustNot(() => index.Compact(new InlineProgress(_ => index.Compact()))));
    }

    [Theory]
    [InlineData("Backup")]
    [InlineData("Compact")]
    public void A_pass_over_large_items_reports_on_the_way_and_stops_at_the_next_item(string call)
    {
        const int Items = 16, Bytes = 1 << 19;
        var disk = new SimulatedDisk();
        using var index = Lifetime.Open(disk, new() { AutoCompact = false });
        index.UpsertMany(Enumerable.Range(0, Items).Select(i => KeyValuePair.Create($"k{i}", Incompressible(i))));
        index.Compact();
        index.Delete("k0");
        using var stop = new CancellationTokenSource();
        int lateWrites = 0;
        disk.BeforeCall = (name, _) => lateWrites += name == "Write" && stop.IsCancellationRequested ? 1 : 0;
        var progress = new InlineProgress(step => (step.Done > 0 ? stop : null)?.Cancel());

        Assert.ThrowsAny<OperationCanceledException>(() => Run(call, index, progress, stop.Token));

        Assert.Equal(0, lateWrites);
        disk.BeforeCall = null;

        static string Incompressible(int seed) => new Random(seed).GetString("!#$%&()*+,-./:;<=>?@[]^{|}~", Bytes);
    }

    private void Run(string call, SimilarityIndex<string> index, InlineProgress progress, CancellationToken token)
    {
        Dictionary<string, Action> calls = new()
        {
            ["Compact"] = () => index.Compact(progress, token),
            ["Backup"] = () => index.Backup(PathOf("copy"), progress, token),
            ["Rebuild"] = () => index.Rebuild(PathOf("copy"), index.Space, progress, token),
            ["UpsertMany"] = () => index.UpsertMany(Texts.Items(1, first: 100), progress, token),
            ["AddManyIfUnique"] = () => index.AddManyIfUnique(Texts.Items(1, first: 100), _ => { }, progress, token),
            ["DeleteMany"] = () => index.DeleteMany(["k0"], progress, token),
            ["Pairs"] = () => Assert.Empty(index.Pairs(progress, token)),
            ["Clusters"] = () => index.Clusters(ClusterKind.Greedy, progress, token),
        };
        calls[call]();
    }
}
