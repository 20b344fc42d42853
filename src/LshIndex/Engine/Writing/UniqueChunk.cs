using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Adds items that match nothing. Each is searched for before the lock is taken, so that under the lock only the items
/// added since are left to search. The outcome is that of one search and one write with nothing in between.
/// </summary>
/// <param name="index">Where they go.</param>
/// <param name="replaces">Whether an item may take the place of the one under its key, which then does not count as a match.</param>
/// <param name="onResult">Gets the results, once they are acknowledged.</param>
internal sealed class UniqueChunk<T>(OpenIndex index, bool replaces, Action<AddResult> onResult)
    : ChunkWriter<KeyValuePair<string, T>>(index.Workspaces.Rent())
{
    private readonly List<Offer> _offers = [];
    private readonly Buffer<BucketKey> _probes = new();
    private readonly SearchRequest _request = new(index.Scheme.DuplicateThreshold, Top: 1);
    private AddResult[] _results = [];

    public override void Prepare(KeyValuePair<string, T> input)
    {
        Searcher searcher = Workspace.Searcher;
        ReadOnlySpan<byte> key = Workspace.Hold(input.Key, input.Value);
        SearchRequest request = RequestFor(input.Key);
        searcher.CountQuery();
        int firstProbe = _probes.Count;
        _probes.Add(searcher.ProbeKeys());

        // New items can crowd a bucket out of the search, so an earlier finding would not stand.
        using Snapshot? snapshot = searcher.SkipsCrowds ? null : index.Snapshots.Acquire();
        Hit? best = snapshot is null ? null : searcher.Order.Best(snapshot, searcher.MustScan(request.Threshold)
            ? searcher.Scan(snapshot, request)
            : searcher.Check(snapshot, searcher.Candidates(snapshot, _probes.Span[firstProbe..], request), request));
        Workspace.Frames.AddUpsert(key, searcher, likelyStored: best is null);
        _offers.Add(new Offer(input.Key, firstProbe.._probes.Count, snapshot, best));
    }

    public override void Apply(Batch batch)
    {
        _results = new AddResult[_offers.Count];
        for (int i = 0; i < _results.Length; i++)
        {
            Workspace.Frames.PrefetchAfter(i, batch.View);
            Frame frame = Workspace.Frames.FrameAt(i);
            bool hasItem = batch.Find(frame.Head.Key) is not null, keyInUse = hasItem && !replaces, isEmpty = frame.Head.Signature.IsEmpty;
            Hit? best = keyInUse || isEmpty ? null : BestNow(batch.View, frame, _offers[i]);
            _results[i] = new AddResult
            {
                Key = _offers[i].Key,
                Added = !keyInUse && best is null,
                Replaced = hasItem && replaces && best is null,
                KeyInUse = keyInUse,
                IsEmpty = isEmpty,
                DuplicateOf = best is Hit match ? batch.View.KeyOf(match.Frame) : null,
                Score = best?.Score,
            };
            if (_results[i].Replaced)
            {
                batch.Apply(Workspace.Frames, i);
            }
            else if (_results[i].Added)
            {
                batch.Insert(Workspace.Frames, i);
            }
        }
    }

    protected override void Clear()
    {
        base.Clear();
        _offers.Clear();
        _probes.Clear();
    }

    public override Action TakeAcknowledgement()
    {
        AddResult[] results = _results;
        return () => Array.ForEach(results, onResult);
    }

    private static Func<string, bool> OtherThan(string key) => other => other != key;

    private SearchRequest RequestFor(string key) => replaces ? _request with { KeyFilter = OtherThan(key) } : _request;

    private Hit? BestNow(Snapshot now, Frame frame, Offer offer)
    {
        Searcher searcher = Workspace.Searcher;
        bool stands = offer.Searched?.SharesSegmentsWith(now) == true && (offer.Best is not Hit earlier || now.IsLive(earlier.Frame));
        SearchRequest request = RequestFor(offer.Key) with { From = stands ? offer.Searched!.Positions : 0 };
        Hit? best = stands ? offer.Best : null;
        bool scans = searcher.MustScan(request.Threshold);
        ReadOnlySpan<FrameRef> candidates = scans ? [] : searcher.Candidates(now, _probes.Span[offer.Probes], request);
        if (scans ? request.From == now.Positions : candidates.IsEmpty)
        {
            return best;
        }

        searcher.Load(frame);
        return searcher.Order.Best(now, scans ? searcher.Scan(now, request) : searcher.Check(now, candidates, request), best);
    }

    /// <summary>An item, and its best match in the snapshot that was searched, which is no longer held.</summary>
    private readonly record struct Offer(string Key, Range Probes, Snapshot? Searched, Hit? Best);
}
