using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Counts the live items in every bucket, by reading the maps in order.</summary>
internal static class BucketCensus
{
    private const int LargestListed = 10;

    /// <summary>Calls <paramref name="visit"/> with each bucket, its size and the position of its first item.</summary>
    public static void Visit(Snapshot snapshot, int bands, bool liveOnly, Action<BucketKey, int, int> visit, CancellationToken cancellation)
    {
        // Every frame keeps its position as its number.
        var merger = new TableMerger([.. snapshot.Views.ToArray().Select(view => (view.Segment, new Survivors(view.Count, view.First, _ => true)))]);
        liveOnly &= snapshot.LiveCount < snapshot.Positions;
        for (int band = 0; band < bands; band++)
        {
            merger.Read(BucketProbe.TableOf(band), entries => VisitBuckets(band, entries), cancellation);
        }

        void VisitBuckets(int band, ReadOnlySpan<ulong> entries)
        {
            for (int i = 0; i < entries.Length;)
            {
                (uint fingerprint, int size, int first) = (BucketEntry.Fingerprint(entries[i]), 0, 0);
                for (; i < entries.Length && BucketEntry.Fingerprint(entries[i]) == fingerprint; i++)
                {
                    int position = BucketEntry.Ordinal(entries[i]);
                    if ((!liveOnly || snapshot.IsLive(snapshot.At(position))) && size++ == 0)
                    {
                        first = position;
                    }
                }

                if (size > 0)
                {
                    visit(new BucketKey(band, fingerprint), size, first);
                }
            }
        }
    }

    public static BucketStatistics Summarize(OpenIndex index, CancellationToken cancellation)
    {
        using Snapshot snapshot = index.Snapshots.Acquire();
        long buckets = 0, entries = 0, skipped = 0, largest = 0;
        double neighbours = 0;
        List<(int First, int Size)> listed = [];
        Visit(snapshot, index.Scheme.Bands, liveOnly: true, Count, cancellation);
        return new BucketStatistics
        {
            Buckets = buckets,
            Entries = entries,
            LargestBucket = largest,
            CandidatesPerItem = neighbours / Math.Max(snapshot.LiveCount, 1),
            SkippedBuckets = skipped,
            Largest = [.. listed.Select(bucket => new BucketSummary(snapshot.KeyOf(snapshot.At(bucket.First)), bucket.Size))],
        };

        void Count(BucketKey key, int size, int first)
        {
            (buckets, entries, largest) = (buckets + 1, entries + size, Math.Max(largest, size));
            if (size == 1)
            {
                return;
            }

            bool isSkipped = size > index.Scheme.CrowdLimit(key.Band);
            skipped += isSkipped ? 1 : 0;
            neighbours += isSkipped ? 0 : size * (size - 1.0);
            if (listed.Count < LargestListed || size > listed[^1].Size)
            {
                // Copies of one item fill a bucket in every band, and are listed once.
                listed = [.. listed.Append((First: first, Size: size)).OrderByDescending(bucket => bucket.Size).DistinctBy(bucket => bucket.First).Take(LargestListed)];
            }
        }
    }
}
