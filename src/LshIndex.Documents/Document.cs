using System.Text;

namespace LshIndex.Documents;

/// <summary>The formats whose text can be read.</summary>
public enum DocumentKind
{
    /// <summary>Plain text, in any common encoding.</summary>
    Text,

    /// <summary>A web page.</summary>
    Html,

    /// <summary>A PDF file that holds text.</summary>
    Pdf,

    /// <summary>A document of Word 2007 or later.</summary>
    Docx,

    /// <summary>An OpenDocument text.</summary>
    Odt,

    /// <summary>Rich Text Format.</summary>
    Rtf,

    /// <summary>One mail.</summary>
    Eml,

    /// <summary>A mailbox. Read its mails with a <see cref="MailboxReader"/>.</summary>
    Mbox,
}

/// <summary>What was read from a file, or from one mail of a mailbox.</summary>
public sealed class Document
{
    internal Document(DocumentKind kind, string text, Encoding? guessedEncoding = null) =>
        (Kind, Text, GuessedEncoding) = (kind, text, guessedEncoding);

    /// <summary>The format that it was read in.</summary>
    public DocumentKind Kind { get; }

    /// <summary>What a person would read, without markup.</summary>
    public string Text { get; }

    /// <summary>The encoding, if nothing declared it and it is not UTF-8 or UTF-16.</summary>
    public Encoding? GuessedEncoding { get; }
}
