using System.IO.Hashing;
using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Tests.Spaces;

/// <summary>Reaches a space's sketcher without an index.</summary>
internal static class Sketches
{
    public static Sketcher<T> Holding<T>(this Space<T> space, T item)
    {
        Sketcher<T> sketcher = ((Scheme<T>)space.Scheme).CreateSketcher();
        sketcher.Sketch(item);
        return sketcher;
    }

    public static T RoundTrip<T>(this Space<T> space, T item) => ((Scheme<T>)space.Scheme).Decode(space.Holding(item).Content);

    public static BucketKey[] Keys(this Sketcher sketcher)
    {
        Buffer<BucketKey> keys = new();
        sketcher.AddBucketKeys(keys);
        return keys.Span.ToArray();
    }

    /// <summary>Hashes of the three things that are stored: signature, bucket keys and content.</summary>
    public static string Digest<T>(this Space<T> space, T item)
    {
        Sketcher sketcher = space.Holding(item);
        return $"{XxHash32.HashToUInt32(sketcher.Signature):x8} {XxHash32.HashToUInt32(MemoryMarshal.AsBytes(sketcher.Keys().AsSpan())):x8} {XxHash32.HashToUInt32(sketcher.Content):x8}";
    }

    /// <summary>The bytes allocated by sketching, keying and scoring some items once more, after a round to warm up.</summary>
    public static long AllocatedBy<T>(this Space<T> space, params T[] items)
    {
        (Sketcher<T> query, Sketcher<T> stored, Buffer<BucketKey> keys) = (space.Holding(items[0]), space.Holding(items[0]), new());
        long least = long.MaxValue;
        for (int round = 0; round < 4; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int pair = 0; pair < items.Length * items.Length; pair++)
            {
                query.Sketch(items[pair / items.Length]);
                stored.Sketch(items[pair % items.Length]);
                keys.Clear();
                query.AddBucketKeys(keys);
                query.Aim(0, scanning: true);
                query.MayMatch(stored.Signature);
                query.Score(stored.Signature, stored.Content);
            }

            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        return least;
    }

    public static double Jaccard<T>(IEnumerable<T> a, IEnumerable<T> b) => a.Intersect(b).Count() / (double)a.Union(b).Count();
}
