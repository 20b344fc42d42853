using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Output;

/// <summary>
/// The bars of a library call that first reads its input and only then reports progress. Reports come one at a time.
/// </summary>
internal sealed class ReadThenWork(Func<ProgressBar> showReading, Session session, string activity)
    : IProgress<IndexProgress>, IDisposable
{
    private readonly ProgressBar _reading = showReading();
    private ProgressBar? _working;

    public void Report(IndexProgress value)
    {
        if (_working is null)
        {
            _reading.Dispose();
            _working = new ProgressBar(session, activity);
        }

        _working.Report(value);
    }

    public void Dispose() => (_working ?? _reading).Dispose();
}
