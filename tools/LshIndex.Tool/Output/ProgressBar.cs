using System.Diagnostics;
using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Output;

/// <summary>How far some work has got.</summary>
/// <param name="Done">In the work's own unit.</param>
/// <param name="Share">From 0 to 1, if the total is known.</param>
internal readonly record struct Advance(long Done, double? Share);

/// <summary>
/// A bar with the rate and the time left, shown on a terminal once work has lasted half a second. It is one plain line rather
/// than a Spectre live display, which would own the cursor while results and notes are still being written.
/// </summary>
internal sealed class ProgressBar : IProgress<IndexProgress>, IDisposable
{
    private const int BarLength = 24;

    private readonly Session _session;
    private readonly string _activity;
    private readonly Func<Advance>? _poll;
    private readonly Timer? _timer;
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Lock _lock = new();
    private IndexProgress _reported;
    private bool _isDisposed;

    /// <param name="session">Where to draw.</param>
    /// <param name="activity">Such as "Reading".</param>
    /// <param name="poll">Asked for the advance. Without it, the bar shows what is reported to it.</param>
    /// <param name="isHidden">Whether the user may be typing on the line that the bar would take.</param>
    public ProgressBar(Session session, string activity, Func<Advance>? poll = null, bool isHidden = false)
    {
        (_session, _activity, _poll) = (session, activity, poll);
        _timer = session.ErrorIsTerminal && !isHidden ? new Timer(_ => Draw(), null, 500, 125) : null;
    }

    public static string Render(string activity, Advance advance, TimeSpan elapsed, int width)
    {
        string figures = $"{advance.Done:N0}  {advance.Done / elapsed.TotalSeconds:N0}/s";
        if (advance.Share is not double known)
        {
            return Wording.Shorten($"{activity}  {figures}", width);
        }

        double share = Math.Clamp(known, 0, 1);
        long left = share > 0 ? (long)Math.Ceiling(elapsed.TotalSeconds * (1 - share) / share) : -1;
        string tail = $" {(int)(share * 100),3}%  {figures}{(left < 0 ? "" : $"  {left / 60}:{left % 60:00} left")}";
        int length = Math.Clamp(width - activity.Length - tail.Length - 1, 0, BarLength);
        return Wording.Shorten($"{activity} {new string('█', (int)(share * length)).PadRight(length, '░')}{tail}", width);
    }

    public void Report(IndexProgress value)
    {
        lock (_lock)
        {
            _reported = value;
        }
    }

    public void Dispose()
    {
        _timer?.Dispose();
        lock (_lock)
        {
            _isDisposed = true;
            _session.Messages.WithoutStatus(() => { });
        }
    }

    private void Draw()
    {
        lock (_lock)
        {
            if (!_isDisposed)
            {
                Advance advance = _poll?.Invoke() ?? new Advance(_reported.Done, _reported.Total > 0 ? (double)_reported.Done / _reported.Total : null);
                _session.Messages.ShowStatus(Render(_activity, advance, Stopwatch.GetElapsedTime(_started), Math.Max(_session.Width() - 1, 10)));
            }
        }
    }
}
