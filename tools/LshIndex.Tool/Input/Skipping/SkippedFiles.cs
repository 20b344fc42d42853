using LshIndex.Tool.Output;

namespace LshIndex.Tool.Input.Skipping;

/// <summary>Why a file is not compared.</summary>
/// <param name="Class">What the total counts it as, such as "binary file".</param>
/// <param name="Type">What its own line calls it, such as ".png file".</param>
/// <param name="Advice">A way to have it read, as a sentence.</param>
internal sealed record SkipReason(string Class, string Type, string Advice = "")
{
    public static SkipReason Hidden { get; } = Of("hidden file");

    public static SkipReason BrokenLink { get; } = Of("broken link");

    public static SkipReason Of(string type, string advice = "") => new(type, type, advice);
}

/// <summary>
/// A file is whole, but holds nothing that can be compared. In a folder it is skipped; named, it fails the run.
/// </summary>
internal sealed class UnreadFileException(SkipReason reason, string message) : Exception(message)
{
    public SkipReason Reason => reason;
}

/// <summary>Counts the files that a run passes over, by type, and remembers the first few of each.</summary>
internal sealed class SkippedFiles
{
    private const int MostNamed = 3;
    private const int MostTypes = 20;

    private readonly Dictionary<SkipReason, (int Count, List<string> First)> _types = [];

    public int Count { get; private set; }

    public void Add(string name, SkipReason reason)
    {
        (int count, List<string> first) = _types.GetValueOrDefault(reason, (0, []));
        first.AddRange(count < MostNamed ? [name] : []);
        _types[reason] = (count + 1, first);
        Count++;
    }

    public void Summarize(long badRecords, Messages messages)
    {
        if (badRecords + Count == 0)
        {
            return;
        }

        var types = _types.OrderBy(type => type.Key == SkipReason.BrokenLink ? 2 : type.Key == SkipReason.Hidden ? 1 : 0)
            .ThenBy(type => type.Key.Advice == "").ThenByDescending(type => type.Value.Count).ToList();
        (long, string)[] classes =
            [.. types.GroupBy(type => type.Key.Class, (name, alike) => (alike.Sum(type => (long)type.Value.Count), name))];
        messages.Warn($"Skipped {Wording.Counts([(badRecords, "bad record"), .. classes])}.");
        foreach ((SkipReason reason, (int count, List<string> first)) in types.Take(MostTypes))
        {
            string more = count > first.Count ? $" and {count - first.Count:N0} more" : "";
            messages.Warn($"  {Wording.Count(count, reason.Type)}: {string.Join(", ", first)}{more}. {reason.Advice}".TrimEnd());
        }

        if (types.Count > MostTypes)
        {
            messages.Warn($"  {types.Skip(MostTypes).Sum(type => type.Value.Count):N0} more of other types.");
        }
    }
}
