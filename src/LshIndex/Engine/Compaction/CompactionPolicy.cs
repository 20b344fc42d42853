namespace LshIndex.Engine;

/// <summary>A sealed segment, as far as the policy cares.</summary>
internal readonly record struct SegmentLoad(long Bytes, long DeadUpsertBytes, long DeleteBytes, bool IsDamaged = false)
{
    public long LiveBytes => Bytes - DeadUpsertBytes - DeleteBytes;
}

/// <summary>Chooses the run of neighbouring segments to merge next.</summary>
internal static class CompactionPolicy
{
    /// <summary>The dead share at which a segment is rewritten.</summary>
    public const double DeadShare = 0.25;

    /// <summary>Past this many segments, the cheapest run is merged whatever its shape.</summary>
    public const int TooManySegments = 40;

    private const double DeleteShare = 0.1;

    /// <param name="segments">Oldest first.</param>
    /// <param name="idle">Whether nothing is being written. A busy index merges later and in wider runs, so that each item is rewritten less often.</param>
    public static Range? Choose(SegmentLoad[] segments, bool idle)
    {
        // A damaged segment cannot be copied, and must not hold up the rest.
        for (int first = 0, end; first < segments.Length; first = end + 1)
        {
            end = first + segments.Skip(first).TakeWhile(segment => !segment.IsDamaged).Count();
            if (ChooseAmong(segments[first..end], beginsWithOldest: first == 0, idle) is Range run)
            {
                return (first + run.Start.Value)..(first + run.End.Value);
            }
        }

        return null;
    }

    private static Range? ChooseAmong(SegmentLoad[] segments, bool beginsWithOldest, bool idle)
    {
        int wasteful = Array.FindIndex(segments, IsWasteful);
        if (wasteful >= 0)
        {
            return wasteful..(wasteful + segments.Skip(wasteful).TakeWhile(IsWasteful).Count());
        }

        // Deletes can go only in a run that begins with the oldest segment.
        if (beginsWithOldest && segments.Sum(segment => segment.DeleteBytes) > DeleteShare * segments.Sum(segment => segment.Bytes))
        {
            return 0..(Array.FindLastIndex(segments, segment => segment.DeleteBytes > 0) + 1);
        }

        return (idle && segments.Length > 4 ? LongestEvenRun(segments, 4, 1 / 2.0) : LongestEvenRun(segments, 10, 1 / 8.0))
            ?? (segments.Length > TooManySegments ? CheapestRun(segments, 10) : null);
    }

    private static bool IsWasteful(SegmentLoad segment) => segment.DeadUpsertBytes >= DeadShare * segment.Bytes;

    /// <summary>A run that no segment dominates, so that each merge multiplies the size of the segment that an item is in.</summary>
    private static Range? LongestEvenRun(SegmentLoad[] segments, int leastLength, double largestShare)
    {
        Range? best = null;
        for (int first = 0; first < segments.Length; first++)
        {
            long total = 0, largest = 0;
            for (int end = first + 1; end <= segments.Length; end++)
            {
                total += segments[end - 1].LiveBytes;
                largest = Math.Max(largest, segments[end - 1].LiveBytes);
                if (end - first >= leastLength && largest <= largestShare * total)
                {
                    (best, leastLength) = (first..end, end - first + 1);
                }
            }
        }

        return best;
    }

    private static Range CheapestRun(SegmentLoad[] segments, int length)
    {
        int first = Enumerable.Range(0, segments.Length - length + 1).MinBy(start => segments[start..(start + length)].Sum(segment => segment.LiveBytes));
        return first..(first + length);
    }
}
