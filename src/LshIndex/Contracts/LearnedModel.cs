namespace LshIndex;

/// <summary>What an entities space has learned, in the bits of <see cref="Evidence.Weight"/>. Immutable.</summary>
public sealed class LearnedModel
{
    internal LearnedModel()
    {
    }

    /// <summary>The size of the sample.</summary>
    public long Records { get; internal init; }

    /// <summary><see langword="false"/> with fewer than 50 different records. Only near-certain pairs then match.</summary>
    public bool IsLearned { get; internal init; }

    /// <summary>
    /// The share of the sample's different records that had a plain duplicate: one that mostly agrees word for word.
    /// </summary>
    public double PlainShare { get; internal init; }

    /// <summary>The bits that other pairs lose because the sample had many more look-alikes than plain duplicates.</summary>
    public double Caution { get; internal init; }

    /// <summary>In the order of the space's fields.</summary>
    public IReadOnlyList<LearnedField> Fields { get; internal init; } = [];
}

/// <summary>How telling one field is.</summary>
public sealed record LearnedField
{
    internal LearnedField()
    {
    }

    /// <summary>The field's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The bits of an equal value of average rarity.</summary>
    public double For { get; internal init; }

    /// <summary>The bits of values with nothing in common, usually below zero.</summary>
    public double Against { get; internal init; }

    /// <summary>
    /// Whether a conflict in it rules out a match, because records that agreed in all else usually differed in it.
    /// </summary>
    public bool Separates { get; internal init; }
}
