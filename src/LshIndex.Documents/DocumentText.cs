using LshIndex.Documents.Encodings;
using LshIndex.Documents.Formats;
using LshIndex.Documents.Limits;
using LshIndex.Documents.Pdf;

namespace LshIndex.Documents;

/// <summary>Reads the text of documents. Nothing that a document refers to is ever opened. Thread-safe.</summary>
public static class DocumentText
{
    private const int StartLength = 8192;

    /// <summary>Reads a file.</summary>
    /// <exception cref="DocumentException">The file gives no text, or is a mailbox.</exception>
    /// <exception cref="IOException">The file cannot be opened or read.</exception>
    public static Document ReadFile(string path, DocumentOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return Read(file, path, options, cancellationToken);
    }

    /// <summary>Reads the rest of a stream, and leaves it open.</summary>
    /// <param name="stream">One that cannot seek, or is not at its start, is copied into memory.</param>
    /// <param name="name">The file's name, if it has one. Only its extension is used.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="DocumentException">The stream gives no text, or is a mailbox.</exception>
    public static Document Read(
        Stream stream, string? name, DocumentOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        options ??= DocumentOptions.Default;
        var budget = new Budget(options, cancellationToken);
        using Stream source = new WatchedStream(stream is { CanSeek: true, Position: 0 } ? stream : budget.Hold(stream), budget);
        Span<byte> start = stackalloc byte[StartLength];
        start = start[..source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        source.Position = 0;
        DocumentKind kind = options.Kind ?? Detect(start, name) ?? DocumentKind.Text;
        return budget.Run(kind, () => Read(kind, source, options, budget));
    }

    /// <summary>
    /// The format that a file's first 8 KiB show, or else its name. Null if neither shows one: the file may be plain text, or
    /// something that is not read.
    /// </summary>
    public static DocumentKind? Detect(ReadOnlySpan<byte> start, string? name) =>
        Signatures.Detect(start[..Math.Min(start.Length, StartLength)], Path.GetExtension(name ?? "").ToLowerInvariant());

    /// <summary>The text that a page or a fragment of HTML shows, without its title, scripts and styles.</summary>
    public static string FromHtml(string html)
    {
        ArgumentNullException.ThrowIfNull(html);
        return HtmlText.Extract(html);
    }

    internal static Document Read(DocumentKind kind, Stream source, DocumentOptions options, Budget budget) => kind switch
    {
        DocumentKind.Text or DocumentKind.Html => PlainText.Read(kind, budget.Hold(source).AsSpan(), options.Encoding, budget),
        DocumentKind.Pdf => new Document(kind, PdfText.Extract(source, budget)),
        DocumentKind.Docx => new Document(kind, WordText.Extract(source, budget)),
        DocumentKind.Odt => new Document(kind, OpenDocumentText.Extract(source, budget)),
        DocumentKind.Rtf => new Document(kind, RtfText.Extract(budget.Hold(source).AsSpan(), budget)),
        DocumentKind.Eml => MailText.Read(source, options.Encoding, budget),
        DocumentKind.Mbox => throw new DocumentException(
            DocumentProblem.Unsupported, "The file is a mailbox, which holds many documents. Read it with a MailboxReader."),
        _ => throw new ArgumentOutOfRangeException(nameof(options), kind, "There is no such kind of document."),
    };

    internal static ReadOnlySpan<byte> AsSpan(this MemoryStream held) => held.GetBuffer().AsSpan(0, (int)held.Length);
}
