using System.Collections;

namespace LshIndex;

/// <summary>
/// The answer to a query of the passages space: its matches, each with an <see cref="Match.Overlap"/>, and what holds for
/// them together. Every query of such an index returns its list as this type. Immutable.
/// </summary>
public sealed class PassageMatches : IReadOnlyList<Match>
{
    private readonly IReadOnlyList<Match> _matches;

    internal PassageMatches(IReadOnlyList<Match> matches, double coverage, bool isCapped) =>
        (_matches, Coverage, IsCapped) = (matches, coverage, isCapped);

    /// <summary>The share of the query's words, from 0 to 1, that lie in a passage of any of these matches.</summary>
    public double Coverage { get; }

    /// <summary>
    /// Whether part of the query is in more stored items than the index's crowd limit. Only the oldest of those were
    /// compared, so a newer item that shares nothing else with the query may be missing.
    /// </summary>
    public bool IsCapped { get; }

    /// <inheritdoc/>
    public int Count => _matches.Count;

    /// <inheritdoc/>
    public Match this[int index] => _matches[index];

    /// <inheritdoc/>
    public IEnumerator<Match> GetEnumerator() => _matches.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
