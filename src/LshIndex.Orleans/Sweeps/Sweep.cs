using System.Threading.Channels;
using LshIndex.Engine;
using LshIndex.Orleans.Client;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using LshIndex.Storage;

namespace LshIndex.Orleans.Sweeps;

/// <summary>
/// One shard's part in one sweep: a snapshot, what is known of its items, and the stage that is running. Thread-safe.
/// </summary>
internal sealed class Sweep : IDisposable
{
    /// <summary>How long a sweep outlasts the last word from its caller.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromMinutes(2);

    private readonly Shard _shard;
    private readonly ShardRouter _router;
    private readonly BucketCensus _census;
    private readonly CancellationTokenSource _ending = new();
    private readonly Lock _starting = new();
    private (SweepStage Stage, Channel<SweepPage> Pages)? _running;

    public Sweep(Guid id, SweepGoal goal, Shard shard, ShardRouter router)
    {
        (Id, Goal, _shard, _router, Ending) = (id, goal, shard, router, _ending.Token);
        Plan = new SweepPlan(shard.Core.Scheme, goal, router.Count);
        Snapshot = shard.Core.Snapshots.Acquire();
        _census = new BucketCensus(Snapshot);
        Candidates = new Candidates(router.Count, Snapshot.Positions);
        Members = new Positions(goal == SweepGoal.Members ? Snapshot.Positions : 0);
    }

    public Guid Id { get; }

    public SweepGoal Goal { get; }

    public SweepPlan Plan { get; }

    public int Number => _shard.Id.Number;

    /// <summary>Read it only under a <see cref="Hold"/>.</summary>
    public Snapshot Snapshot { get; }

    public Candidates Candidates { get; }

    public Positions Members { get; }

    public CancellationToken Ending { get; }

    /// <summary>The share of the running stage.</summary>
    public double Done { get; set; }

    public async Task<SweepPage> Next(SweepStage stage, long allPositions)
    {
        ChannelReader<SweepPage> pages = Start(stage, allPositions);
        using var patience = new CancellationTokenSource(Batching.Time);
        try
        {
            bool hasPage = await pages.WaitToReadAsync(patience.Token).ConfigureAwait(false);
            return hasPage && pages.TryRead(out SweepPage? page)
                ? page with { Done = Done }
                : new SweepPage { IsLast = true };
        }
        catch (OperationCanceledException) when (patience.IsCancellationRequested)
        {
            return new SweepPage { Done = Done };
        }
        catch (ShardUnavailableException other)
        {
            return new SweepPage { Failure = (other.Shard, other.Message) };
        }
    }

    public ulong[] Emit(int band, int slice, int slices)
    {
        using Snapshot snapshot = Hold();
        ulong[] entries = _census.ReadSlice(band, slice, slices).ToArray();
        return snapshot.LiveCount == snapshot.Positions
            ? entries
            : Array.FindAll(entries, entry => snapshot.IsLive(snapshot.At(BucketEntry.Ordinal(entry))));
    }

    public PackedPair[]?[] Score(List<SketchedItem> items)
    {
        using Snapshot snapshot = Hold();
        OpenIndex index = _shard.Core;
        if (Goal == SweepGoal.Pairs)
        {
            var request = new SearchRequest(index.Scheme.Threshold, Cancellation: Ending);
            return BatchSearch.Run(index, snapshot, request, items, PairsOf, pairs => pairs?.Length ?? 0);
        }

        SearchRequest forOriginals = SearchRequest.ForOriginals(index.Scheme) with { Cancellation = Ending };
        int[] marks = BatchSearch.Run(index, snapshot, forOriginals, items, Mark, marked => marked);
        return Array.ConvertAll(marks, marked => marked > 0 ? Array.Empty<PackedPair>() : null);

        PackedPair[]? PairsOf(Workspace workspace, SketchedItem item) =>
            PairFinder.OfHeldItem(index.Scheme, workspace.Searcher, snapshot, item.Key, int.MaxValue, Ending) is Pair[] pairs
                ? Array.ConvertAll(pairs, PackedPair.Of)
                : null;

        int Mark(Workspace workspace, SketchedItem item)
        {
            (FrameRef? itself, int marked) = (workspace.Find(snapshot, item.DecodeKey()), 0);
            foreach (Hit hit in workspace.Searcher.Search(snapshot, forOriginals))
            {
                if (hit.Frame != itself)
                {
                    Members.Add(snapshot.PositionOf(hit.Frame));
                    marked++;
                }
            }

            return marked;
        }
    }

    public void Dispose()
    {
        _ending.Cancel();
        _ending.Dispose();
        Snapshot.Dispose();
    }

    /// <summary>Keeps the snapshot's files open, even if the sweep ends meanwhile.</summary>
    private Snapshot Hold() =>
        !Ending.IsCancellationRequested && Snapshot.TryRetain() ? Snapshot : throw new OperationCanceledException(Ending);

    private ChannelReader<SweepPage> Start(SweepStage stage, long allPositions)
    {
        lock (_starting)
        {
            if (_running?.Stage != stage)
            {
                var pages = Channel.CreateBounded<SweepPage>(2);
                (_running, Done) = ((stage, pages), 0);
                Task.Run(() => Run(stage, allPositions, pages.Writer)).Ignore();
            }

            return _running.Value.Pages.Reader;
        }
    }

    private async Task Run(SweepStage stage, long allPositions, ChannelWriter<SweepPage> pages)
    {
        try
        {
            using Snapshot held = Hold();
            var sender = new Sender(this, _shard, _router, pages);
            await (stage switch
            {
                SweepStage.Reduce => new Reducer(this, _router).Run(_shard.Core.Scheme.Bands, allPositions),
                SweepStage.Score => sender.SendCandidates(),
                _ => sender.SendMembers(),
            }).ConfigureAwait(false);
            pages.Complete();
        }
        catch (Exception error)
        {
            pages.Complete(error);
        }
    }
}
