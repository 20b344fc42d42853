namespace LshIndex;

/// <summary>One reason for or against a match of two records.</summary>
public sealed record Evidence
{
    internal Evidence()
    {
    }

    /// <summary>The field; <see langword="null"/> for what concerns the records as wholes.</summary>
    public string? Field { get; internal init; }

    /// <summary>What was found, in words for a person. They may change between releases.</summary>
    public string Finding { get; internal init; } = "";

    /// <summary>
    /// Above zero it speaks for a match, and a pair's weights add up to zero at the score 0.5. In the entities space they
    /// are bits, each of which doubles the odds. For a link they are parts of the score itself.
    /// </summary>
    public double Weight { get; internal init; }
}
