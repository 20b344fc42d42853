using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// The items that may match an earlier one, and all those in larger buckets. One pass over the maps in order finds them,
/// which spares a walk over the index from probing, at random, for the many items that have no match.
/// </summary>
internal sealed class Suspects
{
    // In a larger bucket every item is a suspect, since comparing all its pairs here could be quadratic for nothing.
    private const int LargestCheckedBucket = 8;

    // Null when every item is one.
    private readonly ulong[]? _bits;

    public Suspects(OpenIndex index, Snapshot snapshot, CancellationToken cancellation)
    {
        Scheme scheme = index.Scheme;
        if (scheme.Bands == 0 || !scheme.ProbesOwnBuckets)
        {
            return;
        }

        _bits = new ulong[(snapshot.Positions >> 6) + 1];
        var census = new BucketCensus(snapshot);
        index.Threads.AllCores.For(scheme.Bands, ExamineBands, cancellation);

        void ExamineBands(int first, int end)
        {
            using Workspace workspace = index.Workspaces.Rent();
            census.Visit(first..end, leastSize: 2, (_, bucket) => Examine(bucket, snapshot, workspace.Sketcher, scheme.Threshold), cancellation);
        }
    }

    public bool Contains(int position) => _bits is null || ((_bits[position >> 6] >> position) & 1) != 0;

    private static bool PassesCheckWithAny(ReadOnlySpan<ulong> others, Snapshot snapshot, Sketcher sketcher)
    {
        foreach (ulong other in others)
        {
            if (snapshot.At(BucketEntry.Ordinal(other)) is var frame && snapshot.IsLive(frame) && sketcher.MayMatch(snapshot.Head(frame).Signature))
            {
                return true;
            }
        }

        return false;
    }

    private void Examine(ReadOnlySpan<ulong> bucket, Snapshot snapshot, Sketcher sketcher, double threshold)
    {
        bool isLarge = bucket.Length > LargestCheckedBucket;
        for (int i = isLarge ? 0 : 1; i < bucket.Length; i++)
        {
            int position = BucketEntry.Ordinal(bucket[i]);
            if (Contains(position) || (snapshot.At(position) is var frame && !snapshot.IsLive(frame)))
            {
                continue;
            }

            if (!isLarge)
            {
                sketcher.Load(snapshot.Head(frame).Signature, []);
                sketcher.Aim(threshold, scanning: false);
            }

            if (isLarge || PassesCheckWithAny(bucket[..i], snapshot, sketcher))
            {
                Interlocked.Or(ref _bits![position >> 6], 1UL << position);
            }
        }
    }
}
