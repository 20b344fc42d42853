using System.Runtime.CompilerServices;

namespace LshIndex.Probe;

/// <summary>Assertions. xunit's use reflection, and would hide what trimming removes.</summary>
internal static class Expect
{
    public static void That(bool condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        if (!condition)
        {
            throw new InvalidOperationException($"It is not so that {text}.");
        }
    }

    public static void Same<T>(IEnumerable<T> expected, IEnumerable<T> actual)
    {
        (T[] wanted, T[] got) = ([.. expected], [.. actual]);
        int at = wanted.AsSpan().CommonPrefixLength(got);
        if (at < Math.Max(wanted.Length, got.Length))
        {
            throw new InvalidOperationException(
                $"Entry {at} is '{got.ElementAtOrDefault(at)}', not '{wanted.ElementAtOrDefault(at)}'.");
        }
    }

    public static TException Throws<TException>(Action action)
        where TException : Exception
    {
        try
        {
            action();
        }
        catch (TException error)
        {
            return error;
        }

        throw new InvalidOperationException($"There was no {typeof(TException).Name}.");
    }

    public static void Intact(string index) => Same([], SimilarityIndex.Verify(index) is var report ? report.Problems.Concat(report.Notes) : []);
}
