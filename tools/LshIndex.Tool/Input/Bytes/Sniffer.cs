using System.Text;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>Recognises compression, encodings and binary files by their first bytes.</summary>
internal static class Sniffer
{
    public const int SampleSize = 64 << 10;

    public static ReadOnlySpan<byte> GzipMagic => [0x1F, 0x8B, 0x08];

    public static ReadOnlySpan<byte> NpyMagic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Tests for a prefix, and waits for more input only while the bytes so far agree with it.</summary>
    public static bool StartsWith(this ByteWindow window, ReadOnlySpan<byte> prefix)
    {
        while (window.Bytes.Length < prefix.Length && prefix.StartsWith(window.Bytes) && window.Fill())
        {
        }

        return window.Bytes.StartsWith(prefix);
    }

    /// <summary>The encoding that a byte-order mark at the start names. Its preamble is that mark.</summary>
    public static Encoding? MarkedEncoding(ByteWindow window) =>
        window.StartsWith([0xEF, 0xBB, 0xBF]) ? Encoding.UTF8
        : window.StartsWith([0xFF, 0xFE, 0, 0]) ? new UTF32Encoding(false, true, true)
        : window.StartsWith([0, 0, 0xFE, 0xFF]) ? new UTF32Encoding(true, true, true)
        : window.StartsWith([0xFF, 0xFE]) ? new UnicodeEncoding(false, true, true)
        : window.StartsWith([0xFE, 0xFF]) ? new UnicodeEncoding(true, true, true)
        : null;

    /// <summary>UTF-16 without a mark shows in Latin text as a zero in every second byte.</summary>
    public static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> sample = bytes[..(Math.Min(bytes.Length, 1024) & ~1)];
        if (!sample.Contains((byte)0))
        {
            return null;
        }

        (int little, int big) = (0, 0);
        for (int i = 0; i < sample.Length; i += 2)
        {
            (int first, int second) = (sample[i], sample[i + 1]);
            if ((first == 0 || second == 0) && IsControl(first | second))
            {
                return null;
            }

            little += second == 0 ? 1 : 0;
            big += first == 0 ? 1 : 0;
        }

        int most = Math.Max(little, big);
        return most >= Math.Max(2, sample.Length / 10) && most > 8 * Math.Min(little, big) ? new UnicodeEncoding(big > little, false, true) : null;
    }

    /// <summary>Whether the start of a file is that of a document or archive format, or holds bytes that text does not.</summary>
    public static bool IsBinary(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> sample = bytes[..Math.Min(bytes.Length, 8192)];
        int controls = 0;
        foreach (byte value in sample)
        {
            controls += IsControl(value) ? 1 : 0;
        }

        return IsOfficeFile(sample) || sample.Contains((byte)0) || controls > 2 + (sample.Length / 20);
    }

    /// <summary>PDF, and the containers of spreadsheets and word processors.</summary>
    public static bool IsOfficeFile(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith("%PDF-"u8) || bytes.StartsWith("PK\x03\x04"u8) || bytes.StartsWith((ReadOnlySpan<byte>)[0xD0, 0xCF, 0x11, 0xE0]);

    // Tabs, line ends, backspace and the escape that starts a colour code all occur in text files.
    private static bool IsControl(int value) => value is < 0x08 or (> 0x0D and < 0x20 and not 0x1B);
}
