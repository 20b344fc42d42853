using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json.Serialization;

namespace LshIndex;

/// <summary>A stored item that is close to a query. Two are equal when their keys and scores are.</summary>
/// <param name="Key">The stored item's key.</param>
/// <param name="Score">Its score against the query, in the space's unit.</param>
public readonly record struct Match(string Key, double Score)
{
    /// <summary>
    /// In the answer to a query of the passages space, what the query shares with the item; else
    /// <see langword="null"/>.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Overlap? Overlap { get; internal init; }

    /// <inheritdoc/>
    public bool Equals(Match other) => (Key, Score).Equals((other.Key, other.Score));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Key, Score);

    [SuppressMessage("Style", "IDE0051", Justification = "ToString calls it.")]
    private bool PrintMembers(StringBuilder builder)
    {
        builder.Append("Key = ").Append(Key).Append(", Score = ").Append(Score);
        return true;
    }
}

/// <summary>Two stored items that match. Two are equal when their keys and scores are.</summary>
/// <param name="A">The key that comes first in ordinal order.</param>
/// <param name="B">The other key.</param>
/// <param name="Score">Their score, in the space's unit.</param>
public readonly record struct Pair(string A, string B, double Score)
{
    /// <summary>In the passages space, what <see cref="A"/> shares with <see cref="B"/>; else <see langword="null"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Overlap? Overlap { get; internal init; }

    /// <summary>
    /// Whether other pairs of the newer item may be missing, as <see cref="PassageMatches.IsCapped"/> describes.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsCapped { get; internal init; }

    /// <inheritdoc/>
    public bool Equals(Pair other) => (A, B, Score).Equals((other.A, other.B, other.Score));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(A, B, Score);

    [SuppressMessage("Style", "IDE0051", Justification = "ToString calls it.")]
    private bool PrintMembers(StringBuilder builder)
    {
        builder.Append("A = ").Append(A).Append(", B = ").Append(B).Append(", Score = ").Append(Score);
        return true;
    }
}
