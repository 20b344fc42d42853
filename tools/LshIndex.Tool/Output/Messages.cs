using System.Text;

namespace LshIndex.Tool.Output;

/// <summary>Standard error: notes, summaries and failures, above a status line that is redrawn in place. Thread-safe.</summary>
internal sealed class Messages(Stream error)
{
    private readonly Lock _lock = new();
    private int _statusLength;

    public void Say(string line) => WithoutStatus(() => Write(SafeText.ForTerminal(line) + "\n"));

    /// <summary>Something that the user did not ask about but should know: a guess, a caveat, a recovery.</summary>
    public void Note(string line) => Say($"note: {line}");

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
