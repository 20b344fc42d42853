namespace LshIndex.Tool.Report;

/// <summary>
/// Finds the numbers in which two texts differ. Two bills can be alike in all but those, and still be two bills.
/// </summary>
internal static class NumberMarks
{
    /// <summary>Whether the texts hold other numbers, or the same in another order.</summary>
    public static bool Differ(string first, string second) =>
        !In(first).Select(number => first[number]).SequenceEqual(In(second).Select(number => second[number]));

    /// <summary>The start and end of each whole number that a difference touches.</summary>
    /// <param name="text">One of the texts.</param>
    /// <param name="differences">The start and end of each stretch that the other lacks, in order.</param>
    public static List<int> Touched(string text, List<int> differences)
    {
        List<int> marks = [];
        int next = 0;
        foreach (Range number in In(text))
        {
            while (next < differences.Count && differences[next + 1] <= number.Start.Value)
            {
                next += 2;
            }

            marks.AddRange(
                next < differences.Count && differences[next] < number.End.Value ? [number.Start.Value, number.End.Value] : []);
        }

        return marks;
    }

    // Digits with the marks between them, as in 1,204.50 or 9:30, and a minus that is no hyphen.
    private static IEnumerable<Range> In(string text)
    {
        for (int end = 0; end < text.Length; end++)
        {
            if (char.IsDigit(text[end]))
            {
                int start = end > 0 && text[end - 1] is '-' or '−' && (end == 1 || !char.IsLetterOrDigit(text[end - 2]))
                    ? end - 1
                    : end;
                while (end < text.Length && (char.IsDigit(text[end])
                    || (text[end] is '.' or ',' or ':' && end + 1 < text.Length && char.IsDigit(text[end + 1]))))
                {
                    end++;
                }

                yield return start..end;
            }
        }
    }
}
