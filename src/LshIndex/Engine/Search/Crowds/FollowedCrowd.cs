using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// A clustering's own <see cref="Crowd"/>. Unlike a segment's it holds only the items that still matter, so that a heap of
/// copies among the items of a template costs little. One thread at a time.
/// </summary>
internal sealed class FollowedCrowd(CrowdSearch search, Snapshot snapshot) : IDisposable
{
    private readonly Crowd _crowd = search.NewCrowd();
    private readonly Buffer<FrameRef> _found = new();
    private int _searched;

    /// <summary>Those of its members that may match the item last given to <see cref="Search"/>.</summary>
    public ReadOnlySpan<FrameRef> Found => _found.Span;

    /// <summary>Whether the last search has dealt with an item.</summary>
    public bool Covers(int position) => _crowd.Holds(position, _searched);

    /// <summary>Searches for the held item in place of those of its buckets that are worth it, and returns the others.</summary>
    public TBucket[] Search<TBucket>(TBucket[] probed, in SearchRequest request)
        where TBucket : FollowedBucket
    {
        (_searched, long cost, List<TBucket> others) = (0, 0, []);
        _found.Clear();
        search.Begin();
        foreach (TBucket bucket in probed)
        {
            ReadOnlySpan<int> items = CollectionsMarshal.AsSpan(bucket.Items);
            if (bucket.Breadth >= CrowdSearch.LargeFrom && (bucket.Cover ??= search.Judge(items, 0, snapshot)) is CoveredBucket cover
                && search.TryEnrol(_crowd, items[cover.Through..], 0, snapshot, request.Cancellation))
            {
                cover.Extend(items.Length, items.Length - cover.Through);
                cost += cover.Cost / items.Length * bucket.Breadth;
            }
            else
            {
                others.Add(bucket);
            }
        }

        if (cost == 0 || !search.TryFind(_crowd, _crowd.Count, 0, request, cost, out ReadOnlySpan<int> positions))
        {
            return probed;
        }

        _searched = _crowd.Count;
        foreach (int position in positions)
        {
            _found.Add(snapshot.At(position));
        }

        return [.. others];
    }

    public void Dispose() => _crowd.Dispose();
}
