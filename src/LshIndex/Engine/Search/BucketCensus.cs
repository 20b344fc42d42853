using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Visits the buckets of a snapshot by reading its maps in order. Several threads may visit different bands at once.</summary>
internal sealed class BucketCensus(Snapshot snapshot)
{
    private const int LargestListed = 10;

    // Every frame, dead or live, has its position as its number.
    private readonly (Segment, Survivors)[] _sources = [.. snapshot.Views.ToArray().Select(view => (view.Segment, new Survivors(view.Count, view.First, _ => true)))];

    /// <summary>Calls <paramref name="visit"/> with each bucket of at least a size, and its entries, whose ordinals are positions.</summary>
    public void Visit(Range bands, int leastSize, Action<BucketKey, ReadOnlySpan<ulong>> visit, CancellationToken cancellation)
    {
        var merger = new TableMerger(_sources);
        for (int band = bands.Start.Value; band < bands.End.Value; band++)
        {
            merger.Read(BucketProbe.TableOf(band), entries => VisitBuckets(band, entries), cancellation);
        }

        void VisitBuckets(int band, ReadOnlySpan<ulong> entries)
        {
            for (int start = 0, end = 0; start < entries.Length; start = end)
            {
                uint fingerprint = BucketEntry.Fingerprint(entries[start]);
                while (++end < entries.Length && BucketEntry.Fingerprint(entries[end]) == fingerprint)
                {
                }

                if (end - start >= leastSize)
                {
                    visit(new BucketKey(band, fingerprint), entries[start..end]);
                }
            }
        }
    }

    /// <summary>
    /// A band's entries in one of several equal ranges of fingerprints, in order. Their ordinals are positions.
    /// </summary>
    public ReadOnlySpan<ulong> ReadSlice(int band, int slice, int slices) =>
        new TableMerger(_sources).ReadSlice(BucketProbe.TableOf(band), slice, slices);

    public static BucketStatistics Summarize(OpenIndex index, CancellationToken cancellation)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        long buckets = 0, entries = 0, skipped = 0, largest = 0;
        double neighbours = 0;
        List<(int First, int Size)> listed = [];
        bool allLive = snapshot.LiveCount == snapshot.Positions;
        new BucketCensus(snapshot).Visit(..index.Scheme.Bands, leastSize: 1, Count, cancellation);
        return new BucketStatistics
        {
            Buckets = buckets,
            Entries = entries,
            LargestBucket = largest,
            CandidatesPerItem = neighbours / Math.Max(snapshot.LiveCount, 1),
            SkippedBuckets = skipped,
            Largest = [.. listed.Select(bucket => new BucketSummary(snapshot.KeyOf(snapshot.At(bucket.First)), bucket.Size))],
        };

        void Count(BucketKey key, ReadOnlySpan<ulong> bucket)
        {
            int size = 0, first = 0;
            foreach (ulong entry in bucket)
            {
                if ((allLive || snapshot.IsLive(snapshot.At(BucketEntry.Ordinal(entry)))) && size++ == 0)
                {
                    first = BucketEntry.Ordinal(entry);
                }
            }

            (buckets, entries, largest) = (buckets + Math.Min(size, 1), entries + size, Math.Max(largest, size));
            if (size <= 1)
            {
                return;
            }

            bool isSkipped = size > index.Scheme.CrowdLimit(key.Band);
            skipped += isSkipped ? 1 : 0;
            neighbours += isSkipped ? 0 : size * (size - 1.0);
            if (listed.Count < LargestListed || size > listed[^1].Size)
            {
                // Copies of one item fill a bucket in every band, and are listed once.
                listed = [.. listed.Append((First: first, Size: size)).OrderByDescending(other => other.Size).DistinctBy(other => other.First).Take(LargestListed)];
            }
        }
    }
}
