using System.Globalization;

namespace LshIndex.Theory;

/// <summary>
/// A chain of AND and OR steps over independent hashes, which bends the probability that one hash agrees into an S-curve.
/// Steps apply in the order written: <c>Cascade.OneHash.And(5).Or(20)</c> is 20 bands of 5 rows. Immutable.
/// </summary>
public sealed class Cascade
{
    private readonly Step[] _steps;

    private Cascade(Step[] steps, int hashes) => (_steps, Hashes) = (steps, hashes);

    /// <summary>The chain without steps, from which others are built.</summary>
    public static Cascade OneHash { get; } = new([], 1);

    /// <summary>The number of hashes that the chain uses.</summary>
    public int Hashes { get; }

    /// <summary>The probability that the chain turns into one half.</summary>
    public double HalfwayPoint => FirstWhere(p => Probability(p) >= 0.5);

    /// <summary>
    /// The probability between 0 and 1 that the chain leaves as it is: it lowers those below and raises those above.
    /// <see langword="null"/> unless the chain has both an AND and an OR of at least two.
    /// </summary>
    public double? FixedPoint =>
        _steps.Any(step => step is { IsAnd: true, Count: > 1 }) && _steps.Any(step => step is { IsAnd: false, Count: > 1 })
            ? FirstWhere(p => Probability(p) > p)
            : null;

    /// <summary>The usual banding: AND of <paramref name="rows"/>, then OR of <paramref name="bands"/>.</summary>
    public static Cascade Banding(int bands, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(bands);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        return OneHash.And(rows).Or(bands);
    }

    /// <summary>Requires all of <paramref name="count"/> independent copies of this chain to agree: p becomes p^count.</summary>
    public Cascade And(int count) => Then(isAnd: true, count);

    /// <summary>Requires any of <paramref name="count"/> independent copies of this chain to agree: p becomes 1 - (1 - p)^count.</summary>
    public Cascade Or(int count) => Then(isAnd: false, count);

    /// <summary>The probability that the chain accepts a pair for which one hash agrees with probability <paramref name="p"/>.</summary>
    public double Probability(double p)
    {
        CheckProbability(p, nameof(p));
        foreach (Step step in _steps)
        {
            p = step.IsAnd ? Math.Pow(p, step.Count) : AnyOf(p, step.Count);
        }

        return p;
    }

    /// <summary>The area under the curve to the left of a threshold: the weight of pairs that are accepted but should not be.</summary>
    public double FalsePositiveArea(double threshold) => Area(0, CheckProbability(threshold, nameof(threshold)));

    /// <summary>The area above the curve to the right of a threshold: the weight of pairs that are missed.</summary>
    public double FalseNegativeArea(double threshold) => Math.Max(0, 1 - CheckProbability(threshold, nameof(threshold)) - Area(threshold, 1));

    /// <summary>The family that the chain makes of a family of single hashes: the same distances, with new probabilities.</summary>
    public Sensitivity Amplify(Sensitivity family) => family with { P1 = Probability(family.P1), P2 = Probability(family.P2) };

    /// <summary>
    /// Whether the chain accepts two signatures. The first step joins neighbouring hashes, and each later step neighbouring
    /// results of the one before. Values past the first <see cref="Hashes"/> are ignored.
    /// </summary>
    public bool Accepts<T>(ReadOnlySpan<T> first, ReadOnlySpan<T> second)
        where T : IEquatable<T> =>
        Math.Min(first.Length, second.Length) >= Hashes
            ? Accepts(_steps, first[..Hashes], second[..Hashes])
            : throw new ArgumentException($"The chain needs signatures of {Hashes} hashes, but these have {first.Length} and {second.Length}.");

    /// <summary>The steps in order, as in <c>AND 5, OR 20</c>.</summary>
    public override string ToString() =>
        _steps.Length == 0 ? "one hash" : string.Join(", ", _steps.Select(step => (step.IsAnd ? "AND " : "OR ") + step.Count.ToString(CultureInfo.InvariantCulture)));

    private static bool Accepts<T>(ReadOnlySpan<Step> steps, ReadOnlySpan<T> first, ReadOnlySpan<T> second)
        where T : IEquatable<T>
    {
        if (steps.IsEmpty)
        {
            return first.SequenceEqual(second);
        }

        Step last = steps[^1];
        int width = first.Length / last.Count;
        for (int start = 0; start < first.Length; start += width)
        {
            if (Accepts(steps[..^1], first.Slice(start, width), second.Slice(start, width)) != last.IsAnd)
            {
                return !last.IsAnd;
            }
        }

        return last.IsAnd;
    }

    // By repeated doubling, which unlike 1 - (1 - p)^count keeps the precision of a tiny p.
    private static double AnyOf(double p, int count)
    {
        double any = 0;
        for (; count > 0; count >>= 1, p += p * (1 - p))
        {
            any += (count & 1) * p * (1 - any);
        }

        return any;
    }

    private static double FirstWhere(Func<double, bool> holds)
    {
        (double low, double high) = (0, 1);
        for (double middle = 0.5; middle > low && middle < high; middle = (low + high) / 2)
        {
            (low, high) = holds(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    private static double CheckProbability(double value, string name) =>
        value is >= 0 and <= 1 ? value : throw new ArgumentOutOfRangeException(name, value, "A probability must be from 0 to 1.");

    private Cascade Then(bool isAnd, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return (long)Hashes * count <= int.MaxValue
            ? new([.. _steps, new Step(isAnd, count)], Hashes * count)
            : throw new ArgumentOutOfRangeException(nameof(count), count, $"The chain would use more than {int.MaxValue} hashes.");
    }

    // Simpson's rule, on pieces over which the curve rises little. It never falls, so no steep part can hide between two points.
    private double Area(double from, double to)
    {
        (double middle, double atFrom, double atTo) = ((from + to) / 2, Probability(from), Probability(to));
        return (to - from) * (atTo - atFrom) < 1e-7
            ? (to - from) * (atFrom + (4 * Probability(middle)) + atTo) / 6
            : Area(from, middle) + Area(middle, to);
    }

    private readonly record struct Step(bool IsAnd, int Count);
}
