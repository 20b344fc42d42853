using LshIndex.Tool.Kinds;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

/// <summary>What several verbs say on standard error.</summary>
internal static class Summaries
{
    /// <summary>Says where a space keeps less than the usual promises.</summary>
    public static void NoteCaveats(this Messages messages, Space space)
    {
        if (space.Bands == 0)
        {
            messages.Note($"No banding can serve the threshold {space.Threshold}, so every query scans all the items: right, but slow on many.");
        }

        if (!space.ScoresAreExact)
        {
            messages.Note("The items are not stored, so scores are estimates, and a pair near the threshold may fall on either side of it.");
        }
    }

    /// <summary>Says that the passages space's bound on work took effect.</summary>
    public static void NoteCapped(this Messages messages, SimilarityIndex index)
    {
        if (index.GetStatistics().CappedSearches is > 0 and long searches)
        {
            string limit = index.Space.Settings["crowd-limit"];
            messages.Note($"{Wording.Count(searches, "search")} met text that more than {limit} items share, and compared only "
                + "the oldest of those. Leave such text out with --boilerplate, or raise --crowd-limit.");
        }
    }

    public static string Describe(Space space) => $"{space.Name} space, threshold {space.Threshold}"
        + SpaceKind.Of(space).DescribeSearch(space)
        + (space.ScopeSeparator is { } separator ? $", scopes that end at '{separator}'" : "")
        + (space.Settings.TryGetValue("max-age", out string? age) ? $", items expire after {age}" : "")
        + (space.Settings.ContainsKey("same-numbers") ? ", same numbers" : "")
        + (space.Settings.TryGetValue("boilerplate", out string? lines)
            ? $", {Wording.Count(lines.Split('\n').Length, "boilerplate line")}"
            : "");

    /// <summary>Why an index with scopes cannot place a record; null if it can.</summary>
    public static string? LackOfScope(Space space, string key, string remedy) =>
        space.ScopeSeparator is { } separator && space.ScopeOf(key) is null
            ? $"The key {Wording.Quote(key)} has no scope: in this index a key begins with one and '{separator}'. Give {remedy}."
            : null;

    public static void SayOtherNumbers(this Messages messages, long duplicates)
    {
        if (duplicates > 0)
        {
            string differ = duplicates == 1 ? "differs from its" : "differ from their";
            messages.Warn($"{Wording.Count(duplicates, "duplicate")} {differ} kept item in a number. "
                + "To keep such items apart, give --same-numbers.");
        }
    }

    public static void SayEmpty(this Messages messages, long empty, Space space)
    {
        if (empty > 0 && space is Space<IReadOnlyDictionary<string, string?>>)
        {
            string predicate = empty == 1 ? "is empty or says too little, and matches" : "are empty or say too little, and match";
            messages.Say($"{Wording.Count(empty, "item")} {predicate} nothing.");
        }
        else if (empty > 0)
        {
            messages.Say($"{Wording.Count(empty, "item")} {(empty == 1 ? "is empty, and matches" : "are empty, and match")} nothing.");
        }
    }

    public static void SayGroups(this Messages messages, long items, IReadOnlyList<Cluster> groups, ClusterKind kind, Func<string, string> label)
    {
        long duplicates = groups.Sum(group => (long)group.Duplicates.Count);
        messages.Say(duplicates == 0
            ? $"{Wording.Count(items, "item")}, no duplicates."
            : $"{Wording.Count(items, "item")}: {Wording.Count(duplicates, "duplicate")} in {Wording.Count(groups.Count, "group")}, {items - duplicates:N0} to keep.");

        // A big group among many items is suspect at a smaller share than among few.
        if (groups.MaxBy(group => group.Duplicates.Count) is { } largest && largest.Duplicates.Count + 1 is int size
            && ((size >= 5 && size * 4L >= items) || (size >= 500 && size * 20L >= items)))
        {
            messages.Say($"warning: One group, that of {Wording.Quote(label(largest.Keep))}, holds {size:N0} of the {items:N0} items ({100L * size / items}%). "
                + (kind == ClusterKind.Connected
                    ? "--connected joins chains whose ends differ: try without it, or a stricter threshold."
                    : "If they are not all copies, they may share boilerplate, which 'tune' lists: check the field, "
                    + "or try a stricter threshold."));
        }
    }
}
