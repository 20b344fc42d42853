using System.Buffers;
using System.Text;
using System.Text.Unicode;
using LshIndex.Documents;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>
/// Decodes one file's records. A file that declares no encoding is UTF-8 if its first non-ASCII character is, and else in a code
/// page. That character may come anywhere, so the choice is made when it is met.
/// </summary>
/// <param name="content">The file. What it has in view is evidence for the code page.</param>
/// <param name="onGuess">Called when a code page is chosen.</param>
internal sealed class TextDecoder(Content content, Action<Encoding> onGuess)
{
    private Content? _content = content;

    /// <summary>The code page of the bytes, if they are not UTF-8.</summary>
    public Encoding? CodePage { get; private set; }

    public bool IsUtf8 { get; private set; } = content.Encoding is not null;

    /// <summary>
    /// Chooses from the start of a file of records, where there is the most evidence. In a code page of two bytes a
    /// character, the second may look like a backslash or a delimiter, so such a file is turned into UTF-8 before it is
    /// parsed.
    /// </summary>
    public void GuessFromStart(bool isLive)
    {
        if (!IsUtf8 && TextEncodings.Guess(_content!.Window.Bytes) is { } guess)
        {
            NoteGuess(guess);
            (CodePage, IsUtf8) = guess.IsSingleByte ? (guess, false) : (null, true);
            if (IsUtf8)
            {
                _content.Transcode(TextEncodings.Find($"{guess.CodePage}")!, isLive);
            }
        }
    }

    public void NoteGuess(Encoding? guess)
    {
        if (guess is not null)
        {
            onGuess(guess);
        }
    }

    /// <summary>Lets go of the file's buffers. What was learnt of it is kept for <c>--keep</c>.</summary>
    public void Close() => _content = null;

    public string GetString(ReadOnlySpan<byte> bytes) => (IsValidUtf8(bytes) ? Encoding.UTF8 : CodePage!).GetString(bytes);

    /// <summary>The same bytes when they are UTF-8 already.</summary>
    public ReadOnlySpan<byte> ToUtf8(ReadOnlySpan<byte> bytes) =>
        IsValidUtf8(bytes) ? bytes : Encoding.UTF8.GetBytes(CodePage!.GetString(bytes));

    private bool IsValidUtf8(ReadOnlySpan<byte> bytes)
    {
        if (!IsUtf8 && CodePage is null)
        {
            int first = bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F);
            if (first < 0)
            {
                return true;
            }

            IsUtf8 = Rune.DecodeFromUtf8(bytes[first..], out _, out _) == OperationStatus.Done;
            CodePage = IsUtf8 ? null : Guess(bytes[Math.Max(first - 100, 0)..]);
            NoteGuess(CodePage);
        }

        // A code page is almost never valid UTF-8, so a valid record in such a file was pasted in from a UTF-8 one.
        return Utf8.IsValid(bytes) || (IsUtf8
            ? throw new BadRecordException("The record is not valid UTF-8. If the file has another encoding, name it with --encoding.")
            : false);
    }

    private Encoding Guess(ReadOnlySpan<byte> record)
    {
        ReadOnlySpan<byte> ahead = _content!.Window.Bytes;
        byte[] sample = [.. record[..Math.Min(record.Length, Sniffer.SampleSize)], (byte)'\n',
            .. ahead[..Math.Min(ahead.Length, Sniffer.SampleSize)]];
        return TextEncodings.Guess(sample) is { } guess and not UnicodeEncoding
            ? guess
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    }
}
