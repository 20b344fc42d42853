using System.Text;

namespace LshIndex.Documents.Encodings;

/// <summary>
/// Judges a code page by whether it turns some bytes into the letters of one language. A statistical detector needs more text
/// than a name or a line gives, and takes Western text for Central European when it is short.
/// </summary>
internal static class Alphabets
{
    private const string Punctuation = "\u00A0\u00AD‘’‚“”„«»‹›–—…•·€£¥¢§©®™°±×÷½¼¾²³µ¿¡ºª´†№";

    // The letters beyond ASCII of each language.
    private static readonly string[] Western =
    [
        "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúüñ", "áàâãçéêíóôõúü", "àèéìíòóùú", "àçèéíïòóúü", "åæøéèóòôü", "åäöéüšž", "áéíóúýþðæöø",
        "éèëïöüóá", "äöõüšž",
    ];

    private static readonly string[] Central =
        ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"];

    // The likeliest come first, and win ties.
    private static readonly (int CodePage, string[] Languages)[] Latin =
    [
        (1252, Western), (1250, Central), (28592, Central), (1254, ["çğıİöşüâîû"]), (1257, ["ąčęėįšųūž", "āčēģīķļņšūž"]),
        (850, Western), (10000, Western), (852, Central),
    ];

    // The commoner half of each alphabet, or the commonest signs of the script. They make up most of any text in it.
    private static readonly (int CodePage, string Common)[] Others =
    [
        (1251, "оеаинтсрвлкмі"), (20866, "оеаинтсрвлкм"), (866, "оеаинтсрвлкм"), (28595, "оеаинтсрвлкм"),
        (1253, "αοιετσνηυρπάίέός"), (1255, "יוהלרמתבאש"), (1256, "اليمونرتبةد"), (874, "านรอกเงม่้ยลวัิดี"),
    ];

    /// <summary>Whether most bytes beyond ASCII stand among ASCII letters, as accents do, or are Western signs.</summary>
    public static bool IsLatin(ReadOnlySpan<byte> bytes)
    {
        (int high, int inRuns) = (0, 0);
        for (int i = 0; i < bytes.Length; i++)
        {
            high += bytes[i] >> 7;
            inRuns += i > 0 && bytes[i] != bytes[i - 1] ? (bytes[i] & bytes[i - 1]) >> 7 : 0;
        }

        return inRuns < 3 || inRuns * 4 < high
            || (HangulSyllables(bytes) < 3 && Misfits(TextEncodings.Western.GetString(bytes), Western) * 8 <= high);
    }

    public static Encoding BestLatin(ReadOnlySpan<byte> bytes)
    {
        string western = TextEncodings.Western.GetString(bytes);
        int toBeat = Misfits(western, Western);
        (int CodePage, int Misfits) best = (1252, toBeat);
        foreach ((int codePage, string[] languages) in Latin.Skip(1))
        {
            int misfits = Misfits(TextEncodings.OfCodePage(codePage)!.GetString(bytes), languages);
            best = misfits < best.Misfits ? (codePage, misfits) : best;
        }

        // A few Western names can fit another language by chance. They are also sparser than that language's accents.
        int high = western.Count(c => c > '\x7F');
        bool isClear = toBeat >= 2 && best.Misfits * 5 < toBeat && best.Misfits * 20 <= high;
        bool isNonsense = Misfits(western, [string.Concat(Western)]) * 2 > toBeat;
        return isClear && (isNonsense || ((toBeat >= 4 || high >= 10) && high * 30 >= western.Count(char.IsLetter)))
            ? TextEncodings.OfCodePage(best.CodePage)!
            : TextEncodings.Western;
    }

    /// <param name="bytes">Text that is not Latin.</param>
    /// <param name="suggested">The detector's code pages, likeliest first.</param>
    public static Encoding? BestOfOtherScripts(byte[] bytes, IEnumerable<int> suggested)
    {
        (int CodePage, double Share) best =
            Others.Select(entry => (entry.CodePage, Share: CommonShare(bytes, entry.CodePage, entry.Common)))
                .MaxBy(entry => entry.Share);
        int twoByte = suggested.FirstOrDefault(page => page is 932 or 936 or 949 or 950 or 51932 or 51949 or 54936 or 20932);
        return twoByte != 0 ? TextEncodings.OfCodePage(twoByte == 51949 ? 949 : twoByte)
            : HangulSyllables(bytes) >= (best.Share >= 0.5 ? 3 : 2) ? TextEncodings.OfCodePage(949)
            : best.Share >= 0.5 ? TextEncodings.OfCodePage(best.CodePage)
            : null;
    }

    /// <summary>
    /// How many there are, if all bytes beyond ASCII are Korean syllables. A name is too short for the detector.
    /// </summary>
    private static int HangulSyllables(ReadOnlySpan<byte> bytes)
    {
        int syllables = 0;
        for (; bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F) is >= 0 and int at; bytes = bytes[(at + 2)..], syllables++)
        {
            if (bytes[at..] is not [>= 0xB0 and <= 0xC8, >= 0xA1 and <= 0xFE, ..])
            {
                return 0;
            }
        }

        return syllables;
    }

    // A word in which a capital follows a small letter counts for nothing. One all in capitals counts a little less.
    private static double CommonShare(byte[] bytes, int codePage, string common)
    {
        string text = TextEncodings.OfCodePage(codePage)!.GetString(bytes);
        (double found, int high) = (0, 0);
        for (int i = 0; i < text.Length; i++)
        {
            (char c, char before) = (text[i], i > 0 ? text[i - 1] : ' ');
            high += c > '\x7F' ? 1 : 0;
            found += c <= '\x7F' ? 0
                : (char.IsUpper(c) && before > '\x7F' && char.IsLower(before)) || char.IsAsciiLetter(before) ? -1
                : !common.Contains(char.ToLowerInvariant(c)) ? 0
                : char.IsUpper(c) && char.IsUpper(before) ? 0.9
                : 1;
        }

        return found / high;
    }

    /// <summary>The characters beyond ASCII that are out of place in the language that fits best.</summary>
    private static int Misfits(string text, string[] languages) => languages.Min(letters =>
    {
        int misfits = 0;
        for (int i = 0; i < text.Length; i++)
        {
            (char c, char before, char after) = (text[i], i > 0 ? text[i - 1] : ' ', i + 1 < text.Length ? text[i + 1] : ' ');
            bool isInWord = char.IsLetter(before) && char.IsLetter(after);
            bool fits = c <= '\x7F'
                || ((letters.Contains(c) || letters.Contains(char.ToLowerInvariant(c)))
                    && !(char.IsUpper(c) && char.IsLower(before)))
                || (Punctuation.Contains(c)
                    && (!isInWord || c is '’' or '´' or '–' or '—' or '…' or '·' or '\u00A0' or '\u00AD'));
            misfits += fits ? 0 : 1;
        }

        return misfits;
    });
}
