namespace LshIndex.Storage;

/// <summary>Tells a torn write at the end of the active segment from damage.</summary>
internal static class LogTail
{
    /// <summary>
    /// The end of the last whole commit before <paramref name="end"/>. A bad frame is damage when a later commit
    /// says that it had been synced; otherwise it was never acknowledged, and the log ends before it.
    /// </summary>
    /// <param name="file">The active segment.</param>
    /// <param name="salt">Its checksum salt.</param>
    /// <param name="start">The end of a commit, or of the header.</param>
    /// <param name="end">The file's length, taken once: a live writer may be appending.</param>
    public static long CommittedLength(IFile file, long salt, long start, long end)
    {
        var frames = new FrameReader(file, salt, start, end);
        long committed = start;
        long? firstBad = null;
        while (frames.MoveNext())
        {
            if (frames.State != FrameState.Intact)
            {
                firstBad ??= frames.Offset;
            }
            else if (frames.Head.Kind == FrameKind.Commit)
            {
                if (frames.Head.Sequence > firstBad)
                {
                    throw FrameReader.Damage(file.Path, firstBad.Value);
                }

                committed = firstBad is null ? frames.End : committed;
            }
        }

        return committed;
    }
}
