using System.Text;

namespace LshIndex.Tool.Output;

/// <summary>Standard error: notes, summaries and failures, above a status line that is redrawn in place. Thread-safe.</summary>
internal sealed class Messages(Stream error)
{
    private const int MostWarnings = 100;

    private readonly Lock _lock = new();
    private readonly List<string> _warnings = [];
    private StringBuilder? _held;
    private int _statusLength;
    private bool _saidInterrupted;

    /// <summary>The first notes and warnings so far, for a report to repeat.</summary>
    public string[] Warnings
    {
        get
        {
            lock (_lock)
            {
                return [.. _warnings];
            }
        }
    }

    public void Say(string line) => Say(line, line.StartsWith("warning: ", StringComparison.Ordinal));

    /// <summary>Something that the user did not ask about but should know: a guess, a caveat, a recovery.</summary>
    public void Note(string line) => Warn($"note: {line}");

    /// <summary>A line that is also among the <see cref="Warnings"/>.</summary>
    public void Warn(string line) => Say(line, isWarning: true);

    /// <summary>
    /// Holds back what an action says, so that a report can repeat warnings that are printed after it is written.
    /// </summary>
    /// <returns>Prints those lines.</returns>
    public Action Hold(Action say)
    {
        lock (_lock)
        {
            StringBuilder held = _held = new StringBuilder();
            try
            {
                say();
                return () => WithoutStatus(() => Write(held.ToString()));
            }
            finally
            {
                _held = null;
            }
        }
    }

    /// <summary>Says it once, whether the verb or the signal's handler comes first.</summary>
    public void SayInterrupted()
    {
        lock (_lock)
        {
            if (!_saidInterrupted)
            {
                _saidInterrupted = true;
                Say("lshindex: Interrupted.");
            }
        }
    }

    public void ShowStatus(string line)
    {
        lock (_lock)
        {
            Write($"\r{line.PadRight(_statusLength)}");
            _statusLength = line.Length;
        }
    }

    /// <summary>Erases the status line, and keeps it away while something else is written to the terminal.</summary>
    public void WithoutStatus(Action write)
    {
        lock (_lock)
        {
            if (_statusLength > 0)
            {
                Write($"\r{new string(' ', _statusLength)}\r");
                _statusLength = 0;
            }

            write();
        }
    }

    private void Say(string line, bool isWarning) => WithoutStatus(() =>
    {
        _warnings.AddRange(isWarning && _warnings.Count < MostWarnings ? [line] : []);
        string shown = SafeText.ForTerminal(line) + "\n";
        if (_held?.Append(shown) is null)
        {
            Write(shown);
        }
    });

    private void Write(string text)
    {
        try
        {
            error.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (IOException)
        {
            // There is nowhere left to report this, and the work itself can go on.
        }
    }
}
