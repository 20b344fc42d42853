using System.Text;

namespace LshIndex.Documents;

/// <summary>How to read a document, and when to give up on it.</summary>
public sealed record DocumentOptions
{
    internal static DocumentOptions Default { get; } = new();

    /// <summary>The format. By default the content decides, and then the name.</summary>
    public DocumentKind? Kind { get; init; }

    /// <summary>
    /// The encoding of text and HTML that has no byte-order mark and is not valid UTF-8, and of a mail that names none.
    /// By default it is detected.
    /// </summary>
    public Encoding? Encoding { get; init; }

    /// <summary>
    /// The most text that a document may give, in bytes of UTF-8: from 1 KiB to 256 MiB. The default is 64 MiB, an index's limit
    /// on an item. Its markup, and a file that has to be held in memory, may take four times as much.
    /// </summary>
    public int MaxTextBytes
    {
        get;
        init => field = value is >= 1 << 10 and <= 256 << 20
            ? value
            : throw new ArgumentOutOfRangeException(nameof(MaxTextBytes), value, "The limit must be from 1 KiB to 256 MiB.");
    } = 64 << 20;

    /// <summary>The longest that one document may take: above zero, and at most a day. The default is one minute.</summary>
    public TimeSpan TimeLimit
    {
        get;
        init => field = value > TimeSpan.Zero && value <= TimeSpan.FromDays(1)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(TimeLimit), value, "The limit must be above zero and at most a day.");
    } = TimeSpan.FromMinutes(1);
}
