using LshIndex.Hashing;

namespace LshIndex.Theory;

/// <summary>
/// Estimates, without labels, how many of a pool of matches are true, by a field that took no part in matching. If true matches
/// differ in it by t on average and random pairs by f, a pool whose mean difference is x holds a share (f - x) / (f - t) of true ones.
/// </summary>
public sealed record MatchValidation
{
    private const int RandomPairs = 100_000;

    /// <summary>Makes the estimate from three known means.</summary>
    /// <param name="matchedDifference">x: the mean difference in the pool of matches.</param>
    /// <param name="trueDifference">t: the mean difference of true matches.</param>
    /// <param name="randomDifference">f: the mean difference of random pairs, which must be greater than t.</param>
    public MatchValidation(double matchedDifference, double trueDifference, double randomDifference)
    {
        if (!double.IsFinite(matchedDifference) || !double.IsFinite(trueDifference) || !double.IsFinite(randomDifference))
        {
            throw new ArgumentException("The mean differences must be finite numbers.");
        }

        if (randomDifference <= trueDifference)
        {
            throw new ArgumentException(FormattableString.Invariant(
                $"The field cannot tell true matches from random pairs: those differ in it by {trueDifference:G6} on average, and these by only {randomDifference:G6}."));
        }

        (MatchedDifference, TrueDifference, RandomDifference) = (matchedDifference, trueDifference, randomDifference);
    }

    /// <summary>The mean difference in the pool of matches.</summary>
    public double MatchedDifference { get; }

    /// <summary>The mean difference of true matches.</summary>
    public double TrueDifference { get; }

    /// <summary>The mean difference of random pairs.</summary>
    public double RandomDifference { get; }

    /// <summary>The estimated share of the matches that are true, kept within 0 and 1.</summary>
    public double TrueShare => Math.Clamp((RandomDifference - MatchedDifference) / (RandomDifference - TrueDifference), 0, 1);

    /// <summary>Measures x on the matches, and f on 100,000 seeded random pairs of different records.</summary>
    /// <param name="matches">The field's two values in each matched pair. Leave out pairs in which one is missing.</param>
    /// <param name="values">The field's value in each record that has one.</param>
    /// <param name="difference">How far apart two values are: days between dates, say, or 0 when equal and else 1.</param>
    /// <param name="trueDifference">t: the mean difference of true matches, known or taken from the surest matches.</param>
    /// <param name="seed">Selects the random pairs.</param>
    /// <exception cref="ArgumentException">There is no match, there are fewer than two values, or f is not greater than t.</exception>
    public static MatchValidation Measure<T>(IEnumerable<(T A, T B)> matches, IReadOnlyList<T> values, Func<T, T, double> difference, double trueDifference, long seed = 0)
    {
        ArgumentNullException.ThrowIfNull(matches);
        ArgumentNullException.ThrowIfNull(values);
        ArgumentNullException.ThrowIfNull(difference);
        if (values.Count < 2)
        {
            throw new ArgumentException("Random pairs need at least two records that have the field.", nameof(values));
        }

        double matched = matches.Average(pair => (double?)difference(pair.A, pair.B))
            ?? throw new ArgumentException("There is no match in which both records have the field.", nameof(matches));

        var random = new SeededRandom((ulong)seed);
        double total = 0;
        for (int pair = 0; pair < RandomPairs; pair++)
        {
            int first = (int)(random.NextUInt64() % (uint)values.Count);
            int second = (int)(random.NextUInt64() % (uint)(values.Count - 1));
            total += difference(values[first], values[second < first ? second : second + 1]);
        }

        return new MatchValidation(matched, trueDifference, total / RandomPairs);
    }
}
