using System.Text;
using LshIndex.Documents.Encodings;

namespace LshIndex.Documents;

/// <summary>Finds the encoding of plain text, for readers that decode a file piece by piece. Thread-safe.</summary>
public static class TextEncodings
{
    /// <summary>Windows-1252, which covers Latin-1.</summary>
    internal static Encoding Western => OfCodePage(1252)!;

    /// <summary>
    /// The encoding of a name or a code page's number, which throws on what it cannot decode; null if there is none.
    /// It registers .NET's provider of code pages for the process.
    /// </summary>
    public static Encoding? Find(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        string spelt = name.Trim().ToLowerInvariant().Replace('_', '-');
        string[] spellings =
        [
            name, spelt, spelt.Replace("-", ""), spelt.Replace("utf", "utf-"), spelt.Replace("-le", "le").Replace("-be", "be"),
            spelt.Replace("cp", "windows-"), spelt.Replace("cp932", "shift_jis").Replace("-sig", ""),
            spelt.Replace("windows-", "").Replace("cp", "").Replace("ms", ""),
        ];
        foreach (string spelling in spellings)
        {
            try
            {
                return int.TryParse(spelling, out int codePage)
                    ? Encoding.GetEncoding(codePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                    : Encoding.GetEncoding(spelling, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            }
            catch (Exception e) when (e is ArgumentException or NotSupportedException)
            {
                // Not this spelling.
            }
        }

        return null;
    }

    /// <summary>The encoding that a byte-order mark at the start names, or null. Its preamble is that mark.</summary>
    public static Encoding? FromMark(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => new UTF8Encoding(true, true),
        [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(false, true, true),
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(true, true, true),
        [0xFF, 0xFE, ..] => new UnicodeEncoding(false, true, true),
        [0xFE, 0xFF, ..] => new UnicodeEncoding(true, true, true),
        _ => null,
    };

    /// <summary>
    /// Judges a sample that has no byte-order mark, and may end inside a character. The result is UTF-16 or a legacy encoding,
    /// and Windows-1252 unless there is evidence for another. It is null for ASCII, UTF-8 and binary data.
    /// </summary>
    public static Encoding? Guess(ReadOnlySpan<byte> sample) =>
        UnmarkedUtf16.Detect(sample) ?? CodePageGuess.Of(sample, isWhole: false);

    /// <summary>
    /// Whether the start of a file holds bytes that text does not, or is that of a PDF, ZIP or Office file. UTF-16 does.
    /// </summary>
    public static bool IsBinary(ReadOnlySpan<byte> start)
    {
        ReadOnlySpan<byte> sample = start[..Math.Min(start.Length, 8192)];
        int controls = 0;
        foreach (byte value in sample)
        {
            controls += IsControl(value) ? 1 : 0;
        }

        return sample.StartsWith("%PDF-"u8) || sample.StartsWith("PK\x03\x04"u8) || sample is [0xD0, 0xCF, 0x11, 0xE0, ..]
            || sample.Contains((byte)0) || controls > 2 + (sample.Length / 20);
    }

    // Tabs, line ends, backspace and the escape that starts a colour code all occur in text files.
    internal static bool IsControl(int value) => value is < 0x08 or (> 0x0D and < 0x20 and not 0x1B);

    /// <summary>A legacy code page, which replaces what it cannot decode.</summary>
    internal static Encoding? OfCodePage(int number) => number switch
    {
        <= 0 or > ushort.MaxValue => null,
        65001 => Encoding.UTF8,
        _ => CodePagesEncodingProvider.Instance.GetEncoding(number),
    };
}
