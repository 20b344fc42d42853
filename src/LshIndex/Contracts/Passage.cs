namespace LshIndex;

/// <summary>A stretch that two texts share. Offsets and lengths are in UTF-16 units of the texts as they were given.</summary>
/// <param name="Start">Where it starts in the query, or in a pair's first item.</param>
/// <param name="Length">Its length there.</param>
/// <param name="StoredStart">Where it starts in the stored text, or in a pair's second item.</param>
/// <param name="StoredLength">Its length there.</param>
public readonly record struct Passage(int Start, int Length, int StoredStart, int StoredLength);

/// <summary>What two texts of the passages space share. Immutable.</summary>
public sealed class Overlap
{
    private readonly Shares _query, _stored;

    internal Overlap(Shares query, Shares stored, IEnumerable<Passage> passages)
    {
        (_query, _stored) = (query, stored);
        Passages = [.. passages.OrderBy(passage => (passage.Start, passage.StoredStart, passage.Length, passage.StoredLength))];
    }

    /// <summary>
    /// The share of the query's words, from 0 to 1, that lie in a passage. In a pair, that of the first item's.
    /// </summary>
    public double Share => _query.Covered;

    /// <summary>The same for the stored text, or for a pair's second item.</summary>
    public double StoredShare => _stored.Covered;

    /// <summary>
    /// The part of <see cref="Share"/> that is copied word for word, in runs of three words or more: the edits that passages
    /// bridge do not count. An item is a duplicate only if this reaches <see cref="Space.DuplicateThreshold"/>.
    /// </summary>
    public double CopiedShare => _query.Copied;

    /// <summary>At least one, in order of <see cref="Passage.Start"/>. They may overlap where a text repeats itself.</summary>
    public IReadOnlyList<Passage> Passages { get; }

    /// <summary>The overlap as the other text sees it.</summary>
    internal Overlap Reversed() =>
        new(_stored, _query, Passages.Select(its => new Passage(its.StoredStart, its.StoredLength, its.Start, its.Length)));

    internal readonly record struct Shares(double Covered, double Copied);
}
