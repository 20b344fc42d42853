using System.IO.Hashing;
using System.Text;
using LshIndex.Documents.Encodings;
using LshIndex.Documents.Limits;
using MimeKit;
using MimeKit.Tnef;

namespace LshIndex.Documents.Formats;

/// <summary>
/// The text of a mail: its subject, its body, and a line for each attachment. That line is a name and a fingerprint. It keeps
/// apart short mails that carry different files, while a long file that two mails share does not make them alike.
/// </summary>
internal sealed class MailText(Encoding? given, Budget budget)
{
    // As saved in the mail. A logo or an icon is smaller, and a photograph larger.
    private const int SmallestPhoto = 64 << 10;

    private readonly TextBuilder _text = new(budget);
    private Encoding? _guess;

    public static Document Read(Stream source, Encoding? given, Budget budget)
    {
        budget.CheckHeld(source.Length);
        Span<byte> start = stackalloc byte[3];
        source.Position = source.ReadAtLeast(start, 3, throwOnEndOfStream: false) == 3 && start.SequenceEqual("\uFEFF"u8) ? 3 : 0;
        using MimeMessage message = MimeMessage.Load(source, persistent: true, budget.Cancellation);
        var mail = new MailText(given, budget);
        mail.Add(message);
        return new Document(DocumentKind.Eml, mail._text.ToString(), mail._guess);
    }

    private static bool IsEncrypted(ContentType type) => type.IsMimeType("multipart", "encrypted")
        || (type.MediaSubtype.EndsWith("pkcs7-mime", StringComparison.OrdinalIgnoreCase)
            && type.Parameters["smime-type"] != "signed-data");

    // Telephones send photographs as pictures inside the body, with little else to tell two such mails apart.
    private static bool IsPhoto(MimeEntity part) =>
        part is MimePart { Content.Stream.Length: >= SmallestPhoto } && part.ContentType.IsMimeType("image", "*");

    private void Add(MimeMessage? message)
    {
        _text.AppendLines(message?.Subject);
        Add(message?.Body);
    }

    private void Add(MimeEntity? entity)
    {
        budget.Check();
        switch (entity)
        {
            case not null when IsEncrypted(entity.ContentType):
                throw new DocumentException(DocumentProblem.Encrypted, "The mail is encrypted. Save a decrypted copy.");
            case MultipartAlternative alternatives:
                AddRichest(alternatives);
                break;
            case MultipartRelated related:
                // The other parts are the pictures and styles of the first, unless they are attached.
                Add(related.Root);
                related.Where(part => part != related.Root && (part is { IsAttachment: true, ContentId: null } || IsPhoto(part)))
                    .ToList().ForEach(Add);
                break;
            case Multipart { Count: 0 } unsplit:
                // The boundary never came, and all that there is stands before it.
                _text.AppendLines(unsplit.Preamble);
                break;
            case Multipart parts:
                parts.Take(parts.ContentType.IsMimeType("multipart", "signed") ? 1 : parts.Count).ToList().ForEach(Add);
                break;
            case MessagePart forwarded:
                Add(forwarded.Message);
                break;
            case TextPart { IsAttachment: false } body:
                _text.AppendLines(TextOf(body));
                break;
            case MimePart { Content: not null } file
                when file.IsAttachment || file is TnefPart || file.ContentId is null || IsPhoto(file):
                _text.AppendLines($"{file.FileName} {Fingerprint(file)}");
                break;
        }
    }

    // A person sees the last alternative. The plain one is often just a request to use another program.
    private void AddRichest(MultipartAlternative alternatives)
    {
        int before = _text.Length;
        foreach (MimeEntity part in alternatives.Reverse().OrderBy(part => part.ContentType.IsMimeType("text", "calendar")))
        {
            if (_text.Length == before)
            {
                Add(part);
            }
        }
    }

    private string TextOf(TextPart part)
    {
        if (part.Content is null)
        {
            return "";
        }

        using Stream decoded = part.Content.Open();
        using MemoryStream bytes = budget.Hold(decoded);
        if (part.IsRichText)
        {
            return RtfText.Extract(bytes.AsSpan(), budget);
        }

        Document body = PlainText.ReadPart(part.IsHtml, bytes.AsSpan(), part.ContentType.Charset, given, budget);
        _guess ??= body.GuessedEncoding;

        // In flowed text, a space at the end of a line may have been put there only to break it.
        bool dropsSpaces = part.IsFlowed
            && "yes".Equals(part.ContentType.Parameters["delsp"], StringComparison.OrdinalIgnoreCase);
        return dropsSpaces ? body.Text.ReplaceLineEndings("\n").Replace(" \n", "") : body.Text;
    }

    private static string Fingerprint(MimePart file)
    {
        using Stream decoded = file.Content!.Open();
        var hash = new XxHash128();
        hash.Append(decoded);
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}
