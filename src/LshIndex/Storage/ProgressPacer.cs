namespace LshIndex.Storage;

/// <summary>
/// Counts the frames of a long pass. It stops at any frame, and reports as often for large items as for small ones.
/// </summary>
internal sealed class ProgressPacer(long total, IProgress<IndexProgress>? progress, CancellationToken cancellation)
{
    private const int BytesAReport = 4 << 20, LeastBytesAFrame = 1 << 10;

    private long _done, _bytesUntilReport;

    /// <summary>Called before the work on a frame of this length.</summary>
    public void Advance(int bytes)
    {
        if (_bytesUntilReport <= 0)
        {
            _bytesUntilReport = BytesAReport;
            progress?.Report(new IndexProgress(Math.Min(_done, total), total));
        }

        cancellation.ThrowIfCancellationRequested();
        _bytesUntilReport -= Math.Max(bytes, LeastBytesAFrame);
        _done++;
    }

    public void Finish() => progress?.Report(new IndexProgress(total, total));
}
