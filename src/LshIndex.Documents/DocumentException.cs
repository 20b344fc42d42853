namespace LshIndex.Documents;

/// <summary>Why a document gives no text.</summary>
public enum DocumentProblem
{
    /// <summary>It breaks the rules of its format, or was cut short.</summary>
    Damaged,

    /// <summary>It needs a password or a key.</summary>
    Encrypted,

    /// <summary>It is a PDF of pictures or of nameless glyphs, which needs character recognition.</summary>
    Scanned,

    /// <summary>It is, or expands to, more than the limits allow.</summary>
    TooLarge,

    /// <summary>It took longer than <see cref="DocumentOptions.TimeLimit"/>.</summary>
    TooSlow,

    /// <summary>It is in a format that is not read.</summary>
    Unsupported,
}

/// <summary>A document's text cannot be read. The message gives the cause in words for a user, without the file's name.</summary>
public sealed class DocumentException : IOException
{
    internal DocumentException(DocumentProblem problem, string message, Exception? cause = null)
        : base(message, cause) => Problem = problem;

    /// <summary>The kind of cause.</summary>
    public DocumentProblem Problem { get; }
}
