using LshIndex.Tool.Output;

namespace LshIndex.Tool;

/// <summary>The exit statuses, and the one or two lines that go with each failure.</summary>
internal static class ExitStatus
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongUsage = 2;
    public const int Damaged = 3;

    /// <summary>What shells report for Ctrl-C.</summary>
    public const int Interrupted = 130;

    public static int Report(Exception error, Messages messages)
    {
        string? howFar = (error as StoppedException)?.Message;
        while (error is StoppedException or PartialWriteException or AggregateException && error.InnerException is { } cause)
        {
            error = cause;
        }

        // A reader that has seen enough is no failure, unless it cut a write short.
        if (error is ClosedPipeException && howFar is null)
        {
            return Done;
        }

        (int status, string reason, string? advice) = error switch
        {
            OperationCanceledException => (Interrupted, "", null),
            UsageException or ArgumentException => (WrongUsage, Wording.Reason(error), null),
            ToolException failure => (Failed, failure.Message, failure.Advice),
            IndexDamagedException => (Damaged, error.Message, "Check it with 'lshindex verify', and salvage it with 'lshindex repair INDEX DEST'."),
            OutOfMemoryException => (Failed, "There is not enough memory.", null),
            IOException or UnauthorizedAccessException or InvalidOperationException or NotSupportedException or BadRecordException or BadFileException =>
                (Failed, error.Message, null),
            _ => (Failed, $"Unexpected {error.GetType().Name}: {error.Message}", "This is a fault in lshindex. Please report it."),
        };
        if (status == Interrupted)
        {
            messages.SayInterrupted();
        }
        else
        {
            messages.Say($"lshindex: {reason}");
        }

        if (howFar is not null || advice is not null)
        {
            messages.Say($"{howFar} {advice}".Trim());
        }

        return status;
    }
}
