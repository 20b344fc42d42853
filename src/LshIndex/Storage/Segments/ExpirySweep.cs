namespace LshIndex.Storage;

/// <summary>
/// Kills the items of a segment that have expired. It reads their heads, and a few more for each run of times. A damaged
/// head is passed over: every read sweeps, and only those that need that item should fail.
/// </summary>
internal static class ExpirySweep
{
    /// <summary>The view without the items written at or before <paramref name="cutoff"/>.</summary>
    public static SegmentView Apply(SegmentView view, long cutoff)
    {
        (DeadSet dead, long earliest) = (view.Dead, long.MaxValue);
        for (int ordinal = 0; (ordinal = view.Dead.NextAbsent(ordinal)) < view.Count;)
        {
            if (!TryRead(view, ordinal, out FrameHead head))
            {
                ordinal++;
            }
            else if (head.Time.Ticks <= cutoff)
            {
                dead = dead == view.Dead ? dead.Copy() : dead;
                dead.Add(ordinal++, head);
            }
            else
            {
                earliest = Math.Min(earliest, head.Time.Ticks);
                ordinal = EndOfRun(view, ordinal, head.Time.Run);
            }
        }

        return view with { Dead = dead, EarliestWrite = earliest };
    }

    private static int EndOfRun(SegmentView view, int inside, uint run)
    {
        // The last frame is tried first, since most segments hold one run. Ending a run early does no harm.
        int end = view.Count;
        for (int tried = end - 1; tried > inside; tried = inside + ((end - inside) / 2))
        {
            (inside, end) = TryRead(view, tried, out FrameHead head) && head.Time.Run == run ? (tried, end) : (inside, tried);
        }

        return end;
    }

    private static bool TryRead(SegmentView view, int ordinal, out FrameHead head)
    {
        try
        {
            head = view.Segment.Head(ordinal);
            return true;
        }
        catch (IndexDamagedException)
        {
            head = default;
            return false;
        }
    }
}
