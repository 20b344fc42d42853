namespace LshIndex.Tool;

/// <summary>The command line asks for something that cannot be done. Exit status 2.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>A failure whose message is ready for the user. Exit status 1.</summary>
internal sealed class ToolException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>What to do next, for a line of its own.</summary>
    public string? Advice { get; init; }
}

/// <summary>One record cannot be used, but the next can still be read. The intake adds the file and line.</summary>
internal sealed class BadRecordException(string message) : Exception(message);

/// <summary>The rest of a file cannot be read. The intake adds the file and line.</summary>
internal sealed class BadFileException(string message) : Exception(message);

/// <summary>Whoever read standard output has gone, as after <c>| head</c>.</summary>
internal sealed class ClosedPipeException() : IOException("Standard output was closed.");

/// <summary>A streamed write failed part of the way. The cause decides the exit status.</summary>
/// <param name="howFar">A sentence that says what was done first.</param>
/// <param name="cause">What stopped it.</param>
internal sealed class StoppedException(string howFar, Exception cause) : Exception(howFar, cause);
