using System.Collections.Concurrent;
using LshIndex.Concurrency;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// Groups the items of a snapshot in turn. Ordinary buckets are searched on all cores. Searching a crowded one
/// for each of its items would be quadratic, so those are followed here instead, in order, holding only the items that still matter.
/// </summary>
/// <param name="index">Lends the workspaces.</param>
/// <param name="snapshot">Held by the caller.</param>
/// <param name="order">The turns in which items are placed.</param>
/// <typeparam name="TCrowd">What is remembered of a crowded bucket.</typeparam>
internal abstract class Clusterer<TCrowd>(OpenIndex index, Snapshot snapshot, TurnOrder order)
    where TCrowd : FollowedBucket, new()
{
    // No less than the size from which all of a bucket's items are suspects, or the walk would pass over some of a crowd.
    private const int LargestOrdinaryBucket = 24;

    private readonly Dictionary<BucketKey, TCrowd> _crowds = [];

    // Without bands, everything in a scope is one crowd.
    private readonly ConcurrentDictionary<ulong, TCrowd[]>? _everything = index.Scheme.Bands == 0 ? new() : null;

    // The members of crowds that the item being placed has been compared with.
    private readonly PositionSet _tried = new();
    private FollowedCrowd? _followed;

    protected Snapshot Snapshot => snapshot;

    protected TurnOrder Order => order;

    /// <summary>By position: an item of the same cluster that was placed earlier, or the position itself.</summary>
    protected int[] Parents { get; } = [.. Enumerable.Range(0, snapshot.Positions)];

    public List<Cluster> Run(IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        using var interruption = Interruption.By(cancellation);
        new BucketCensus(snapshot).Visit(..index.Scheme.Bands, LargestOrdinaryBucket + 1, NoteCrowd, cancellation);
        using Workspace workspace = index.Workspaces.Rent();
        Searcher searcher = workspace.Searcher;
        using FollowedCrowd? followed = _followed = searcher.Shortcuts.Crowds is CrowdSearch crowds && _everything is null ? new(crowds, snapshot) : null;
        foreach ((int position, Finding finding) in ItemWalk.Visit(index, snapshot, order, Search, finding => finding.Hits.Length, progress, cancellation))
        {
            if (finding.Probed.Length == 0)
            {
                Place(position, finding, [], searcher);
                continue;
            }

            cancellation.ThrowIfCancellationRequested();
            SearchRequest request = RequestFor(position, cancellation);
            Place(position, finding, BeginPlacing(position, finding.Probed, searcher, request), searcher);
            searcher.NoteChecking(snapshot, request);
        }

        return Collect(searcher, cancellation);

        Finding? Search(Workspace own, int position, uint bands) => SearchOrdinaryBuckets(own, position, bands, cancellation);
    }

    /// <summary>On any thread, while nothing is being placed: passes the searcher those candidates that can still matter.</summary>
    protected abstract void Consider(int position, Searcher searcher, ReadOnlySpan<FrameRef> candidates);

    /// <summary>Decides on one item, after all before it.</summary>
    /// <param name="position">The item.</param>
    /// <param name="finding">If it probes any crowd, the searcher holds it, and has the hits of the crowds that are not left.</param>
    /// <param name="left">The probed crowds that are still to be searched.</param>
    /// <param name="searcher">Compares.</param>
    protected abstract void Place(int position, Finding finding, TCrowd[] left, Searcher searcher);

    /// <summary>Compares a member of a crowd with the item being placed, unless that has been done. True for a new hit.</summary>
    protected bool Try(int member, Searcher searcher) => _followed?.Covers(member) != true && _tried.Add(member) && searcher.Consider(snapshot, snapshot.At(member));

    /// <summary>The item that a cluster keeps.</summary>
    protected virtual int KeptOf(int root, List<int> others) => root;

    /// <summary>The item's score against the first of its cluster, if that is known already.</summary>
    protected virtual double? KnownScore(int position) => null;

    /// <summary>The first item of the cluster. Changes nothing, so any thread may ask.</summary>
    protected int RootOf(int position)
    {
        while (Parents[position] != position)
        {
            position = Parents[position];
        }

        return position;
    }

    private void NoteCrowd(BucketKey key, ReadOnlySpan<ulong> bucket)
    {
        // A crowd limit bounds the work by itself. But a quorum's reads the oldest items, which in another order need not be the kept ones.
        if (index.Scheme.Quorum is Quorum quorum
            ? order != TurnOrder.OfInsertion && key.Band < quorum.DecisiveBands && bucket.Length > Math.Max(quorum.CrowdLimit, 1)
            : index.Scheme.CrowdLimit(key.Band) == int.MaxValue)
        {
            _crowds[key] = new TCrowd();
        }
    }

    private Finding? SearchOrdinaryBuckets(Workspace workspace, int position, uint bands, CancellationToken cancellation)
    {
        Searcher searcher = workspace.Searcher;
        SearchRequest request = RequestFor(position, cancellation);
        Span<BucketKey> probes = searcher.ProbeKeys(bands);
        TCrowd[] probed = [], joined = _everything?.GetOrAdd(searcher.Scope.Hash, _ => [new()]) ?? [];
        bool isScanned = searcher.Shortcuts.TryScan(snapshot, probes, request, out ReadOnlySpan<FrameRef> candidates);
        if (!isScanned)
        {
            probed = _everything is null ? TakeCrowds(ref probes) : joined;
            candidates = searcher.Candidates(snapshot, probes, request);
        }

        searcher.Begin(request, scanning: _everything is not null);
        Consider(position, searcher, candidates);
        if (!isScanned && probed.Length == 0)
        {
            searcher.NoteChecking(snapshot, request);
        }

        if (_crowds.Count > 0)
        {
            Span<BucketKey> own = searcher.BucketKeys();
            joined = TakeCrowds(ref own);
        }

        return searcher.Hits.Length + probed.Length + joined.Length == 0 ? null : new Finding(searcher.Hits.ToArray(), probed, joined);
    }

    private SearchRequest RequestFor(int position, CancellationToken cancellation) =>
        SearchRequest.ForOriginals(index.Scheme) with { Before = order == TurnOrder.OfInsertion ? position : int.MaxValue, Cancellation = cancellation };

    /// <summary>Has the searcher hold an item, and searches those of its crowds that have a shortcut. Returns the others.</summary>
    private TCrowd[] BeginPlacing(int position, TCrowd[] probed, Searcher searcher, in SearchRequest request)
    {
        searcher.Load(snapshot, snapshot.At(position));
        _tried.Clear(snapshot.Positions);
        TCrowd[] left = _followed?.Search(probed, request) ?? probed;
        ReadOnlySpan<FrameRef> found = _followed is null ? [] : _followed.Found;
        searcher.Shortcuts.RequireOneOf(found.IsEmpty ? [] : searcher.ProbeKeys());
        searcher.Begin(request, scanning: _everything is not null);
        Consider(position, searcher, found);
        return left;
    }

    /// <summary>Removes the crowded buckets from the keys, and returns them.</summary>
    private TCrowd[] TakeCrowds(ref Span<BucketKey> keys)
    {
        List<TCrowd>? crowds = null;
        int ordinary = 0;
        foreach (BucketKey key in keys)
        {
            if (_crowds.TryGetValue(key, out TCrowd? crowd))
            {
                (crowds ??= []).Add(crowd);
            }
            else
            {
                keys[ordinary++] = key;
            }
        }

        keys = keys[..ordinary];
        return crowds?.ToArray() ?? [];
    }

    private List<Cluster> Collect(Searcher searcher, CancellationToken cancellation)
    {
        Dictionary<int, List<int>> members = [];
        for (int position = 0; position < Parents.Length; position++)
        {
            // A parent is a root, or lies earlier, so its own is the root by now.
            int root = Parents[position] = Parents[Parents[position]];
            if (root != position)
            {
                (members.GetValueOrDefault(root) ?? (members[root] = [])).Add(position);
            }
        }

        List<Cluster> clusters = new(members.Count);
        foreach ((int root, List<int> positions) in members.Select(WithKeptFirst).OrderBy(cluster => cluster.Kept))
        {
            cancellation.ThrowIfCancellationRequested();
            searcher.Load(snapshot, snapshot.At(root));
            searcher.Begin(new SearchRequest(index.Scheme.LoosestThreshold, Cancellation: cancellation), scanning: true);
            clusters.Add(new Cluster(
                snapshot.KeyOf(snapshot.At(root)),
                positions.ConvertAll(position => new Match(snapshot.KeyOf(snapshot.At(position)), KnownScore(position) ?? ScoreOf(position, root)))));
        }

        return clusters;

        (int Kept, List<int> Others) WithKeptFirst(KeyValuePair<int, List<int>> cluster) =>
            KeptOf(cluster.Key, cluster.Value) is var kept && kept == cluster.Key ? (kept, cluster.Value)
            : (kept, [.. cluster.Value.Prepend(cluster.Key).Where(position => position != kept)]);

        double ScoreOf(int position, int root)
        {
            // The root is held already, which will not do where the score has a direction.
            if (searcher.Overlaps is not null)
            {
                searcher.Load(snapshot, snapshot.At(position));
                position = root;
            }

            return searcher.Score(snapshot, snapshot.At(position)) is var score && double.IsNaN(score) ? index.Scheme.LoosestThreshold : score;
        }
    }

    /// <summary>What is known of an item before its turn.</summary>
    /// <param name="Hits">Its earlier matches in ordinary buckets.</param>
    /// <param name="Probed">The crowds in which its other matches lie.</param>
    /// <param name="Joined">The crowds that it is in.</param>
    protected sealed record Finding(Hit[] Hits, TCrowd[] Probed, TCrowd[] Joined);
}
