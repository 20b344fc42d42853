namespace LshIndex.Orleans.Messages;

/// <summary>
/// Stands in for the order of insertion. Counters, with or without a prefix, and time-ordered ids sort by age in it.
/// </summary>
internal static class KeyOrder
{
    public static Comparer<string> Comparer { get; } =
        Comparer<string>.Create((a, b) => a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(a, b));
}
