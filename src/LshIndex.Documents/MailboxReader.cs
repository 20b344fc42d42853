using LshIndex.Documents.Formats;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents;

/// <summary>Reads an MBOX file of any size, a mail at a time. A bad mail costs only itself. Not thread-safe.</summary>
public sealed class MailboxReader
{
    // Enough to hold a separator line and the start of the next.
    private const int Lookahead = 2048;

    private readonly Stream _stream;
    private readonly DocumentOptions _options;
    private readonly byte[] _buffer = new byte[64 << 10];
    private byte[] _mail = new byte[16 << 10];
    private long _mailLength;
    private int _start;
    private int _end;
    private bool _hasEnded;

    /// <summary>Prepares to read from a stream's position on. The stream need not seek, and is left open.</summary>
    public MailboxReader(Stream stream, DocumentOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        (_stream, _options) = (stream, options ?? DocumentOptions.Default);
    }

    /// <summary>The offset of the current mail's <c>From</c> line, from where reading began.</summary>
    public long Start { get; private set; }

    /// <summary>The offset after the current mail, where the next one starts.</summary>
    public long End { get; private set; }

    /// <summary>Moves to the next mail. False at the end of the mailbox.</summary>
    /// <exception cref="DocumentException">The stream does not start as a mailbox does.</exception>
    public bool MoveNext(CancellationToken cancellationToken = default)
    {
        (Start, _mailLength) = (End, 0);
        while (Ahead() is [(byte)'\r' or (byte)'\n' or 0xEF or 0xBB or 0xBF, ..])
        {
            Take(1, isKept: false);
        }

        if (Ahead().IsEmpty)
        {
            return false;
        }

        if (!Ahead().StartsWith("From "u8))
        {
            throw new DocumentException(
                DocumentProblem.Damaged, "The file is no mailbox: it does not start with a 'From ' line.");
        }

        TakeLine(isKept: false, cancellationToken);
        while (Ahead() is { IsEmpty: false } line && !Signatures.IsMailSeparator(line))
        {
            // A writer puts '>' before a line that looks like a separator.
            Take(line[0] == '>' && line.TrimStart((byte)'>').StartsWith("From "u8) ? 1 : 0, isKept: false);
            TakeLine(isKept: true, cancellationToken);
        }

        return true;
    }

    /// <summary>Reads the current mail.</summary>
    /// <exception cref="DocumentException">This mail gives no text. The next ones can still be read.</exception>
    public Document Read(CancellationToken cancellationToken = default)
    {
        if (End == Start)
        {
            throw new InvalidOperationException("There is no current mail. Call MoveNext first.");
        }

        var budget = new Budget(_options, cancellationToken);
        budget.CheckHeld(_mailLength);
        using var mail = new WatchedStream(new MemoryStream(_mail, 0, (int)_mailLength), budget);
        return budget.Run(DocumentKind.Eml, () => MailText.Read(mail, _options.Encoding, budget));
    }

    private ReadOnlySpan<byte> Ahead()
    {
        if (_end - _start < Lookahead && !_hasEnded)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
            int read = _stream.ReadAtLeast(_buffer.AsSpan(_end), Lookahead, throwOnEndOfStream: false);
            (_end, _hasEnded) = (_end + read, read < Lookahead);
        }

        return _buffer.AsSpan(_start.._end);
    }

    private void TakeLine(bool isKept, CancellationToken cancellation)
    {
        for (int lineEnd = -1; lineEnd < 0 && Ahead() is { IsEmpty: false } bytes;)
        {
            cancellation.ThrowIfCancellationRequested();
            lineEnd = bytes.IndexOf((byte)'\n');
            Take(lineEnd < 0 ? bytes.Length : lineEnd + 1, isKept);
        }
    }

    private void Take(int count, bool isKept)
    {
        long most = Budget.MostHeld(_options);
        if (isKept && (_mailLength += count) <= most)
        {
            if (_mailLength > _mail.Length)
            {
                Array.Resize(ref _mail, (int)Math.Min(2 * _mailLength, most));
            }

            _buffer.AsSpan(_start, count).CopyTo(_mail.AsSpan((int)_mailLength - count));
        }

        _start += count;
        End += count;
    }
}
