namespace LshIndex;

/// <summary>Changes to the way text is normalised before it is compared.</summary>
[Flags]
public enum TextFolding
{
    /// <summary>
    /// Decompose (NFKD), drop format characters, fold case, and turn each run of punctuation, separators and controls
    /// into one space.
    /// </summary>
    Default = 0,

    /// <summary>Upper and lower case differ.</summary>
    KeepCase = 1,

    /// <summary>Punctuation is compared like letters.</summary>
    KeepPunctuation = 2,

    /// <summary>Accents are dropped, so that é equals e.</summary>
    StripAccents = 4,
}
