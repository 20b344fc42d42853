using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;

namespace LshIndex.Documents.Limits;

/// <summary>
/// The time and memory that one document may take. Parsers cannot be interrupted, so whatever feeds them calls
/// <see cref="Check"/>. An overrun is remembered, because some parsers swallow exceptions and go on.
/// </summary>
internal sealed class Budget(DocumentOptions options, CancellationToken cancellation)
{
    private const long MostAllocatedInStep = 1L << 30;
    private const int DeepestDocuments = 2;

    private long _lastLook = Stopwatch.GetTimestamp();
    private long _ticksSpent;
    private long _allocatedBeforeStep = GC.GetAllocatedBytesForCurrentThread();
    private volatile DocumentException? _overrun;
    private int _depth;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The most bytes of markup, or of a file held in memory.</summary>
    public long MostBytes => MostHeld(options);

    /// <summary>A failure of the caller's stream, which says nothing about the document.</summary>
    public Exception? SourceFailure { get; set; }

    public static long MostHeld(DocumentOptions options) => 4L * options.MaxTextBytes;

    /// <summary>
    /// Begins a page or an element, on the thread that will read it. What earlier steps allocated is garbage by now.
    /// </summary>
    public void StartStep() => _allocatedBeforeStep = GC.GetAllocatedBytesForCurrentThread();

    public void Check()
    {
        cancellation.ThrowIfCancellationRequested();
        if (_overrun is { } overrun)
        {
            throw overrun;
        }

        CheckTime();
        if (GC.GetAllocatedBytesForCurrentThread() - _allocatedBeforeStep > MostAllocatedInStep)
        {
            throw TooLarge($"One part of the document takes more than {Size(MostAllocatedInStep)} of memory to read.");
        }

        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw TooDeep();
        }
    }

    /// <summary>Safe on any thread. A long gap counts as a second: the computer slept, or the process was stopped.</summary>
    public void CheckTime()
    {
        long now = Stopwatch.GetTimestamp();
        long gap = now - Interlocked.Exchange(ref _lastLook, now);
        long spent = Interlocked.Add(ref _ticksSpent, Math.Min(gap, Stopwatch.Frequency));
        if (spent > options.TimeLimit.TotalSeconds * Stopwatch.Frequency)
        {
            throw _overrun ??= new DocumentException(
                DocumentProblem.TooSlow,
                $"The document takes longer than the limit of {options.TimeLimit.TotalSeconds:0.###} s to read.");
        }
    }

    public void CheckText(long bytes)
    {
        if (bytes > options.MaxTextBytes)
        {
            throw TooLarge($"The text is over the limit of {Size(options.MaxTextBytes)} an item.");
        }
    }

    public void CheckHeld(long bytes)
    {
        if (bytes > MostBytes)
        {
            throw TooLarge($"The document is over the limit of {Size(MostBytes)}.");
        }
    }

    public void CheckExpanded(long bytes)
    {
        if (bytes > MostBytes)
        {
            throw TooLarge($"The document expands past the limit of {Size(MostBytes)}.");
        }
    }

    /// <summary>The rest of a stream, in memory.</summary>
    public MemoryStream Hold(Stream source)
    {
        long known = source.CanSeek ? Math.Max(source.Length - source.Position, 0) : 0;
        CheckHeld(known);
        var held = new MemoryStream((int)known);
        Span<byte> buffer = stackalloc byte[16 << 10];
        for (int read; (read = source.Read(buffer)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            CheckHeld(held.Length + read);
            held.Write(buffer[..read]);
        }

        held.Position = 0;
        return held;
    }

    /// <summary>Reads a document that lies inside this one. Each level may hold a file in memory, so there are few.</summary>
    public string Nested(Func<string> read)
    {
        string text = ++_depth <= DeepestDocuments ? read() : throw TooDeep();
        _depth--;
        return text;
    }

    /// <summary>
    /// Runs a reader. Parsers throw all manner of exceptions at a damaged file, and each becomes one that says so.
    /// </summary>
    public Document Run(DocumentKind kind, Func<Document> read)
    {
        try
        {
            StartStep();
            Document document = read();
            Check();
            CheckText(Encoding.UTF8.GetByteCount(document.Text));
            return document;
        }
        catch (Exception error) when (error is not OutOfMemoryException && Enum.IsDefined(kind))
        {
            cancellation.ThrowIfCancellationRequested();
            string noun = kind == DocumentKind.Eml ? "mail" : $"{kind.ToString().ToUpperInvariant()} file";
            throw SourceFailure ?? _overrun ?? error as DocumentException
                ?? new DocumentException(DocumentProblem.Damaged, $"The {noun} is damaged or cut short.", error);
        }
    }

    public DocumentException TooDeep() => TooLarge("The document is nested too deep.");

    public DocumentException TooLarge(string message) => _overrun ??= new DocumentException(DocumentProblem.TooLarge, message);

    private static string Size(long bytes) => bytes >= 1 << 20 ? $"{bytes / 1048576.0:0.#} MiB" : $"{bytes / 1024.0:0.#} KiB";
}
