using System.Buffers;
using System.Text;
using System.Text.Unicode;
using LshIndex.Documents.Formats;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Encodings;

/// <summary>
/// Decodes a whole text or page: by its mark, else as UTF-8 if it is, else as it or the caller says, else by a guess.
/// </summary>
internal static class PlainText
{
    private const int DeclarationReach = 16 << 10;

    private static readonly SearchValues<char> ValueEnds = SearchValues.Create("\"' ;/>");

    public static Document Read(DocumentKind kind, ReadOnlySpan<byte> bytes, Encoding? given, Budget budget)
    {
        if (kind == DocumentKind.Text)
        {
            // No encoding takes more than four bytes for what UTF-8 does in one.
            budget.CheckText(bytes.Length / 4);
        }

        Encoding? marked = TextEncodings.FromMark(bytes);
        bytes = bytes[(marked?.Preamble.Length ?? 0)..];
        Encoding? known = marked ?? (IsUtf8(bytes) ? Encoding.UTF8 : given ?? Declared(kind, bytes));
        Encoding? guess = known is null ? Guess(bytes) : null;
        Encoding encoding = known ?? guess ?? new UTF8Encoding(false, true);
        if (encoding is not (UnicodeEncoding or UTF32Encoding) && TextEncodings.IsBinary(bytes))
        {
            throw NotText();
        }

        try
        {
            string text = encoding.GetString(bytes);
            return text.AsSpan(0, Math.Min(text.Length, 8192)).Contains('\0')
                ? throw NotText()
                : new Document(kind, Shown(kind, text, budget), guess is UnicodeEncoding ? null : guess);
        }
        catch (DecoderFallbackException e)
        {
            throw new DocumentException(
                DocumentProblem.Damaged, $"The text is not valid {encoding.WebName.ToUpperInvariant()}.", e);
        }
    }

    /// <summary>Reads a part of a mail, as a mail program would: a wrong byte costs one character.</summary>
    public static Document ReadPart(bool isHtml, ReadOnlySpan<byte> bytes, string? charset, Encoding? given, Budget budget)
    {
        DocumentKind kind = isHtml ? DocumentKind.Html : DocumentKind.Text;
        Encoding? marked = TextEncodings.FromMark(bytes);
        Encoding? named = charset is null
            ? null
            : TextEncodings.Find(charset) is { CodePage: not 20127 } found ? Widened(found) : null;
        Encoding? known = marked
            ?? (IsUtf8(bytes) && named is not UnicodeEncoding ? Encoding.UTF8 : named ?? given ?? Declared(kind, bytes));
        Encoding? guess = known is null ? Guess(bytes) : null;
        var encoding = (Encoding)(known ?? guess ?? Encoding.UTF8).Clone();
        encoding.DecoderFallback = new DecoderReplacementFallback("\uFFFD");
        return new Document(kind, Shown(kind, encoding.GetString(bytes[(marked?.Preamble.Length ?? 0)..]), budget), guess);
    }

    private static Encoding? Guess(ReadOnlySpan<byte> bytes) =>
        UnmarkedUtf16.Detect(bytes) ?? CodePageGuess.Of(bytes, isWhole: true);

    private static string Shown(DocumentKind kind, string text, Budget budget) =>
        kind == DocumentKind.Html ? HtmlText.Extract(text, budget) : text;

    private static DocumentException NotText() =>
        new(DocumentProblem.Unsupported, "The file is binary, and in no format whose text can be read.");

    // Pages are often saved again as UTF-8 with their old declaration. UTF-16 and ISO-2022 can be valid UTF-8 as well.
    private static bool IsUtf8(ReadOnlySpan<byte> bytes) => Utf8.IsValid(bytes) && Guess(bytes) is null;

    // Browsers read what says Latin-1 or ASCII as Windows-1252, and likewise take the larger sets of Korean and Turkish.
    private static Encoding Widened(Encoding declared) => declared.CodePage switch
    {
        28591 or 20127 => TextEncodings.Western,
        28599 => TextEncodings.OfCodePage(1254)!,
        51949 => TextEncodings.OfCodePage(949)!,
        _ => declared,
    };

    private static Encoding? Declared(DocumentKind kind, ReadOnlySpan<byte> bytes)
    {
        string head = Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, DeclarationReach)]);
        string? name = (kind == DocumentKind.Html ? ValueOf("charset", head) : null)
            ?? (head.StartsWith("<?xml", StringComparison.Ordinal) ? ValueOf("encoding", head.Split("?>", 2)[0]) : null);
        return name is not null && TextEncodings.Find(name) is { } found and not (UTF8Encoding or UnicodeEncoding)
            ? Widened(found)
            : null;
    }

    private static string? ValueOf(string attribute, ReadOnlySpan<char> head)
    {
        for (int at; (at = head.IndexOf(attribute, StringComparison.OrdinalIgnoreCase)) >= 0;)
        {
            head = head[(at + attribute.Length)..].TrimStart();
            if (head.StartsWith('=') && head[1..].TrimStart("\"' ") is var value
                && value.IndexOfAny(ValueEnds) is > 0 and int end)
            {
                return value[..end].ToString();
            }
        }

        return null;
    }
}
