using System.Runtime.CompilerServices;

namespace LshIndex.Spaces.Text;

/// <summary>The code points that revision 2 of folding treats otherwise than revision 1. Part of the file format.</summary>
internal static class Respelling
{
    public const int SharpS = 0xDF;
    public const int IotaSubscript = 0x345;
    public const int Iota = 0x3B9;

    // The letters that U+1C80 to U+1C88 are old forms of.
    private const string OldCyrillic = "вдосттъѣꙋ";

    /// <summary>Variation selectors and the tatweel, which change only how their neighbours are drawn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsOrnament(int codePoint) =>
        codePoint is 0x640 or (>= 0x180B and <= 0x180F) or (>= 0xFE00 and <= 0xFE0F) or (>= 0xE0100 and <= 0xE01EF);

    /// <summary>The Arabic yeh and kaf for the Persian ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int OnAnyKeyboard(int codePoint) => codePoint switch
    {
        0x6CC => 0x64A,
        0x6A9 => 0x643,
        _ => codePoint,
    };

    /// <summary>One lower-case letter for all those that share a capital. <see cref="SharpS"/> is the caller's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int InAnyCase(int lowerCase) => lowerCase switch
    {
        'ı' => 'i',
        'ς' => 'σ',
        >= 0x1C80 and <= 0x1C88 => OldCyrillic[lowerCase - 0x1C80],
        _ => lowerCase,
    };

    /// <summary>
    /// Whether a mark comes and goes with the case of its letter: the dot of İ, and the Greek accents and breathings.
    /// Greek capitals also gain a diaeresis where they lose an accent, as in Μάιος and ΜΑΪΟΣ.
    /// </summary>
    public static bool DependsOnCase(int letter, int mark) => letter switch
    {
        'i' => mark == 0x307,
        >= 'α' and <= 'ω' => mark is 0x300 or 0x301 or 0x308 or 0x313 or 0x314 or 0x342,
        _ => false,
    };
}
