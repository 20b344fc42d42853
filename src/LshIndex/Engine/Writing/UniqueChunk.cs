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
/// <param name="cancellation">Stops a search outside the lock.</param>
internal sealed class UniqueChunk<T>(OpenIndex index, bool replaces, Action<AddResult> onResult, CancellationToken cancellation = default)
    : ChunkWriter<KeyValuePair<string, T>>(index.Workspaces.Rent())
{
    private readonly List<Offer> _offers = [];
    private readonly Buffer<BucketKey> _probes = new();
    private readonly SearchRequest _request = SearchRequest.ForOriginals(index.Scheme) with { Top = 1 };
    private AddResult[] _results = [];

    // What one scan has searched for the whole chunk. It is no longer held.
    private Snapshot? _foreseen;

    public override void Foresee(List<KeyValuePair<string, T>> inputs)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        SearchRequest request = _request with { Cancellation = cancellation };
        _foreseen = Workspace.Searcher.Foresee(snapshot, inputs, input => Shortcuts.ContentOfPoint(input.Value), request) ? snapshot : null;
    }

    public override void Prepare(KeyValuePair<string, T> input)
    {
        Searcher searcher = Workspace.Searcher;
        ReadOnlySpan<byte> key = Workspace.Hold(input.Key, input.Value);
        SearchRequest request = RequestFor(input.Key) with { Cancellation = cancellation };
        searcher.CountQuery();
        int firstProbe = _probes.Count;
        _probes.Add(searcher.ProbeKeys());

        // New items can crowd a bucket out of the search, so an earlier finding would not stand.
        using Snapshot? snapshot = searcher.SkipsCrowds ? null : index.Snapshots.Acquire();
        Snapshot? searched = _foreseen is not null && snapshot!.Extends(_foreseen) ? _foreseen : snapshot;
        request = request with { Before = searched?.Positions ?? 0 };
        Hit? best = snapshot is null ? null : searcher.Order.Best(snapshot, searcher.Search(snapshot, _probes.Span[firstProbe..], request));
        Workspace.Frames.AddUpsert(key, searcher, likelyStored: best is null);
        _offers.Add(new Offer(input.Key, firstProbe.._probes.Count, searched, best));
    }

    public override void Apply(Batch batch)
    {
        _results = new AddResult[_offers.Count];
        if (_foreseen is not null && batch.View.Extends(_foreseen))
        {
            SearchRequest since = _request with { From = _foreseen.Positions };
            Workspace.Searcher.Foresee(batch.View, Enumerable.Range(0, _offers.Count), i => Workspace.Frames.FrameAt(i).Content(Workspace.Content), since);
        }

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
        _foreseen = null;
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
        bool stands = offer.Searched is not null && now.Extends(offer.Searched) && (offer.Best is not Hit earlier || now.IsLive(earlier.Frame));
        SearchRequest request = RequestFor(offer.Key) with { From = stands ? offer.Searched!.Positions : 0 };
        Hit? best = stands ? offer.Best : null;
        ReadOnlySpan<BucketKey> probes = _probes.Span[offer.Probes];
        if (_foreseen is null && !searcher.MayFind(now, probes, request))
        {
            return best;
        }

        searcher.Load(frame);
        return searcher.Order.Best(now, searcher.Search(now, probes, request), best);
    }

    /// <summary>An item, and its best match in the snapshot that was searched, which is no longer held.</summary>
    private readonly record struct Offer(string Key, Range Probes, Snapshot? Searched, Hit? Best);
}
