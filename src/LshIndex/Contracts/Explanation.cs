using System.Text.Json.Serialization;

namespace LshIndex;

/// <summary>Why two items match or do not.</summary>
public sealed record Explanation
{
    internal Explanation()
    {
    }

    /// <summary>The exact score, in the space's unit.</summary>
    public double Score { get; internal init; }

    /// <summary>The score as the two signatures estimate it, or <see langword="null"/> in a space whose signatures give no estimate.</summary>
    public double? Estimate { get; internal init; }

    /// <summary>Whether the exact score meets the threshold.</summary>
    public bool IsMatch { get; internal init; }

    /// <summary>The number of bands in which a query for the first item reaches a bucket of the second.</summary>
    public int SharedBands { get; internal init; }

    /// <summary>Whether an index of this space that holds the second item returns it to a query for the first.</summary>
    public bool IsFound { get; internal init; }

    /// <summary>The probability that a pair with this score becomes a candidate, or <see langword="null"/> where no formula gives it.</summary>
    public double? ChanceOfFinding { get; internal init; }

    /// <summary>For records, each field's score, <see langword="null"/> where either record lacks the field. Empty in other spaces.</summary>
    public IReadOnlyDictionary<string, double?> FieldScores { get; internal init; } = new Dictionary<string, double?>();

    /// <summary>For entities and links, each field's evidence, then that of the records as wholes. Otherwise empty.</summary>
    public IReadOnlyList<Evidence> Evidence { get; internal init; } = [];

    /// <summary>
    /// In the passages space, what the first item shares with the second; <see langword="null"/> if nothing, and in
    /// other spaces.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Overlap? Overlap { get; internal init; }
}
