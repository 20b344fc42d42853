namespace LshIndex.Spaces.Entities;

/// <summary>
/// How far two values agree. Up to <see cref="Slip"/> they conflict: each has something that the other contradicts.
/// </summary>
internal enum Level : byte
{
    Unrelated,
    Faint,
    Partial,
    Alike,
    Close,

    /// <summary>
    /// Short values that are one character apart, where that may matter: in a number, or between two known words.
    /// </summary>
    Slip,

    /// <summary>One value has all the words of the other, and more.</summary>
    Within,

    /// <summary>The same words, but for order, abbreviations and misspellings.</summary>
    Variant,
    Equal,
    Missing,
}

/// <summary>What can be said of two records before any weights are learned.</summary>
internal enum Likeness : byte
{
    /// <summary>They share too little to be told from chance, however well that agrees.</summary>
    Thin,
    Loose,

    /// <summary>Most of what they say agrees word for word.</summary>
    Plain,

    /// <summary>Nearly all of it does, and no field conflicts.</summary>
    Certain,
    Identical,
}

/// <summary>One field of two records.</summary>
/// <param name="Level">How far the values agree.</param>
/// <param name="Rarity">That of the commoner value.</param>
/// <param name="IsSwapped">Whether one record has the value in another column.</param>
/// <param name="RestAgrees">Whether the records would be plain duplicates without this field.</param>
internal readonly record struct FieldComparison(Level Level, byte Rarity, bool IsSwapped = false, bool RestAgrees = false)
{
    public bool Conflicts => Level <= Level.Slip;
}

/// <summary>All that a score depends on.</summary>
internal readonly ref struct PairComparison(ReadOnlySpan<FieldComparison> fields, float cosine, Likeness likeness)
{
    public ReadOnlySpan<FieldComparison> Fields { get; } = fields;

    /// <summary>Of the records as wholes.</summary>
    public float Cosine => cosine;

    public Likeness Likeness => likeness;
}
