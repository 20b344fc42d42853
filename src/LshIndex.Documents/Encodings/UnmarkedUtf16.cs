using System.Text;

namespace LshIndex.Documents.Encodings;

/// <summary>Recognises UTF-16 that has no byte-order mark.</summary>
internal static class UnmarkedUtf16
{
    public static Encoding? Detect(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> sample = bytes[..(Math.Min(bytes.Length, 1024) & ~1)];

        // Spaces, line ends, most alphabets and the stops of Chinese all have a byte that other text lacks.
        if (!sample.ContainsAnyInRange((byte)0, (byte)7) && !sample.Contains((byte)0x0E))
        {
            return null;
        }

        bool? isBigEndian = OrderOfLatin(sample)
            ?? (IsOtherScript(sample, high: 1) ? false : IsOtherScript(sample, high: 0) ? true : null);
        return isBigEndian is bool order ? new UnicodeEncoding(order, false, true) : null;
    }

    // Latin text shows as a zero in every second byte.
    private static bool? OrderOfLatin(ReadOnlySpan<byte> sample)
    {
        (int little, int big) = (0, 0);
        for (int i = 0; i < sample.Length; i += 2)
        {
            (int first, int second) = (sample[i], sample[i + 1]);
            if ((first == 0 || second == 0) && TextEncodings.IsControl(first | second))
            {
                return null;
            }

            little += second == 0 ? 1 : 0;
            big += first == 0 ? 1 : 0;
        }

        int most = Math.Max(little, big);
        return most >= Math.Max(2, sample.Length / 10) && most > 8 * Math.Min(little, big) ? big > little : null;
    }

    // Apart from ASCII and punctuation, the characters are those of one alphabet, or of Chinese, Japanese and Korean.
    private static bool IsOtherScript(ReadOnlySpan<byte> sample, int high)
    {
        (int alphabet, int letters, int ideographs, int asciiPairs, int breaks, int others) = (0, 0, 0, 0, 0, 0);
        for (int i = 0; i < sample.Length; i += 2)
        {
            char c = (char)((sample[i + high] << 8) | sample[i + 1 - high]);
            if (c is ' ' or '\n' or '\r' or '\t' or '、' or '。' or '，')
            {
                breaks++;
            }
            else if (c is >= '\u0370' and < '\u1100' && (alphabet == 0 || alphabet == c >> 8))
            {
                alphabet = c >> 8;
                letters += char.IsLetter(c) ? 1 : 0;
            }
            else if (c is (>= '\u3000' and < '\u3100') or (>= '\u4E00' and < '\uA000') or (>= '\uAC00' and < '\uD7A4')
                or (>= '\uFF01' and < '\uFFA0'))
            {
                ideographs++;
                asciiPairs += sample[i] is >= 0x20 and < 0x7F && sample[i + 1] is >= 0x20 and < 0x7F ? 1 : 0;
            }
            else if (c is not ((> ' ' and < '\x7F') or (>= '\xA0' and <= '\xFF') or (>= '\u2000' and < '\u2200')))
            {
                others++;
            }
        }

        // Any two ASCII letters make an ideograph, so those prove nothing.
        bool isAlphabet = letters >= 4 && letters > 10 * ideographs && (breaks > 0 || alphabet is < 8 or 0x0E);
        bool isIdeographic = ideographs >= 6 && asciiPairs * 4 < ideographs * 3 && letters * 10 < ideographs && breaks > 0;
        return (isAlphabet || isIdeographic) && others * 100 <= sample.Length;
    }
}
