namespace LshIndex;

/// <summary>One reason for or against a match of two entities.</summary>
public sealed record Evidence
{
    internal Evidence()
    {
    }

    /// <summary>The field; <see langword="null"/> for what concerns the records as wholes.</summary>
    public string? Field { get; internal init; }

    /// <summary>What was found, in words for a person. They may change between releases.</summary>
    public string Finding { get; internal init; } = "";

    /// <summary>Above zero it speaks for a match, and each bit doubles the odds. A pair's bits add up to zero at the score 0.5.</summary>
    public double Bits { get; internal init; }
}
