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

    // By position. Null when every item is one in every band.
    private readonly uint[]? _bands;

    public Suspects(OpenIndex index, Snapshot snapshot, CancellationToken cancellation)
    {
        Scheme scheme = index.Scheme;
        if (scheme.Bands == 0 || !scheme.ProbesOwnBuckets)
        {
            return;
        }

        _bands = new uint[snapshot.Positions];
        var census = new BucketCensus(snapshot);
        index.Threads.AllCores.For(scheme.Bands, ExamineBands, cancellation);

        void ExamineBands(int first, int end)
        {
            using Workspace workspace = index.Workspaces.Rent();
            census.Visit(first..end, leastSize: 2, (key, bucket) => Examine(key.Band, bucket, snapshot, workspace.Sketcher, scheme.Threshold), cancellation);
        }
    }

    /// <summary>A bit for each band, modulo 32, in which an item may find an earlier match.</summary>
    public uint BandsOf(int position) => _bands?[position] ?? Searcher.AllBands;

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

    private void Examine(int band, ReadOnlySpan<ulong> bucket, Snapshot snapshot, Sketcher sketcher, double threshold)
    {
        bool isLarge = bucket.Length > LargestCheckedBucket;
        for (int i = isLarge ? 0 : 1; i < bucket.Length; i++)
        {
            int position = BucketEntry.Ordinal(bucket[i]);
            if (!isLarge && BandsOf(position) == 0)
            {
                if (snapshot.At(position) is var frame && !snapshot.IsLive(frame))
                {
                    continue;
                }

                sketcher.Load(snapshot.Head(frame).Signature, []);
                sketcher.Aim(threshold, scanning: false);
                if (!PassesCheckWithAny(bucket[..i], snapshot, sketcher))
                {
                    continue;
                }
            }

            Interlocked.Or(ref _bands![position], 1u << band);
        }
    }
}
