namespace LshIndex;

/// <summary>Queries for an index of <see cref="Space.Passages"/>.</summary>
public static class PassageQueries
{
    /// <summary>
    /// Like <see cref="SimilarityIndex{T}.Query"/>, and says how much of the text all the matches cover together.
    /// </summary>
    /// <exception cref="NotSupportedException">The index is of another space.</exception>
    public static PassageMatches FindPassages(
        this SimilarityIndex<string> index, string text, QueryOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(index);
        return index.Query(text, options, cancellationToken) as PassageMatches
            ?? throw new NotSupportedException(
                $"The index '{index.Path}' is of the {index.Space.Name} space, which finds no passages.");
    }
}
