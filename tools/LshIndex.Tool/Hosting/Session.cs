using LshIndex.Tool.Output;

namespace LshIndex.Tool.Hosting;

/// <summary>One run's surroundings. Verbs reach the process only through this, so tests can run them side by side.</summary>
internal sealed class Session(Stream input, Stream output, Stream error)
{
    public Stream Input => input;

    public Stream Output => output;

    public Stream Error => error;

    public bool InputIsTerminal { get; init; }

    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    /// <summary>Whether a terminal may be sent colours.</summary>
    public bool AllowsColour { get; init; }

    /// <summary>The terminal's width. Asked only when needed, as finding it out takes time.</summary>
    public Func<int> Width { get; init; } = () => 120;

    public string TempPath { get; init; } = Path.GetTempPath();

    /// <summary>Times the work that stops when its time is up.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public CancellationToken Cancellation { get; init; }

    public Messages Messages => field ??= new Messages(error);

    public static Session OfProcess(CancellationToken cancellation)
    {
        bool isDumb = Environment.GetEnvironmentVariable("TERM") == "dumb";
        return new Session(Console.OpenStandardInput(), StandardStream.OpenOutput(), StandardStream.OpenError())
        {
            InputIsTerminal = StandardStream.IsTerminal(0),
            OutputIsTerminal = StandardStream.IsTerminal(1),
            ErrorIsTerminal = StandardStream.IsTerminal(2) && !isDumb,
            AllowsColour = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")) && !isDumb,
            Width = TerminalWidth,
            Cancellation = cancellation,
        };
    }

    private static int TerminalWidth()
    {
        try
        {
            return Console.WindowWidth > 0 ? Console.WindowWidth : 80;
        }
        catch (IOException)
        {
            return 80;
        }
    }
}
