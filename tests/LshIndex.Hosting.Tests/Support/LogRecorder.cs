using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace LshIndex.Hosting.Tests.Support;

internal sealed record LogEntry(int Id, string Name, LogLevel Level, string Text, Exception Exception);

/// <summary>Keeps what is logged in the category LshIndex. An entry's text holds its message, its properties and its exception.</summary>
internal sealed class LogRecorder : ILoggerProvider, ILogger
{
    public ConcurrentQueue<LogEntry> Entries { get; } = [];

    public LogEntry[] Named(string name) => [.. Entries.Where(entry => entry.Name == name)];

    public ILogger CreateLogger(string categoryName) => categoryName == "LshIndex" ? this : Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter)
    {
        string properties = string.Join(' ', (IEnumerable<KeyValuePair<string, object>>)state);
        Entries.Enqueue(new LogEntry(eventId.Id, eventId.Name, logLevel, $"{formatter(state, exception)} {properties} {exception}", exception));
    }

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable BeginScope<TState>(TState state) => null;

    public void Dispose()
    {
    }
}
