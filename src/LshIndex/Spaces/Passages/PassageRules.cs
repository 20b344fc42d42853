namespace LshIndex.Spaces.Passages;

/// <summary>
/// The constants of the definition in docs/passages.md. Lengths are weights, in which a word counts <see cref="Word"/>
/// and a character of a script without spaces counts 1. Part of the file format.
/// </summary>
internal static class PassageRules
{
    public const int Word = 2;

    /// <summary>A word of so many code points is long, and they are its stem.</summary>
    public const int StemLetters = 4;

    /// <summary>A phrase is so many long words in a row.</summary>
    public const int PhraseWords = 3;

    /// <summary>Or it is so many characters, of which the first is the lowest of the first <see cref="PhraseSpacing"/>.</summary>
    public const int PhraseCharacters = 8, PhraseSpacing = 4;

    public const int ShortRun = 3 * Word;

    /// <summary>A long word forms a couple with each of the next so many.</summary>
    public const int CoupleReach = 4;

    /// <summary>A seed that occurs more often in either text says little about where the texts agree.</summary>
    public const int MostRepeats = 2;

    /// <summary>Dots this close form a clump. A longer gap between two copied stretches is no small edit.</summary>
    public const int Near = 12 * Word;

    /// <summary>A clump that shares less is chance.</summary>
    public const int LeastClump = 5 * Word;

    /// <summary>The dots of the remaining clumps form a group when they are this close.</summary>
    public const int Far = 50 * Word;

    /// <summary>
    /// So much shared text is no accident: without a break it is a copied stretch, and beside a full run it stays.
    /// </summary>
    public const int Solid = 6 * Word;

    /// <summary>A passage without a full run shares at least this much, however short a full run is.</summary>
    public const int LeastReworded = 20 * Word;

    /// <summary>A text that was cut off is found by its opening, though it may be a little shorter than a full run.</summary>
    public static int Opening(int fullRun) => fullRun * 3 / 4;
}
