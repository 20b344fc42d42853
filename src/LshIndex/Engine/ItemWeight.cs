namespace LshIndex.Engine;

/// <summary>A rough size in bytes, so that a streamed call holds few large items at once, or many small ones.</summary>
internal static class ItemWeight
{
    public const int OfAChunk = 1 << 20;

    public static long Of<T>(T item) => item switch
    {
        string text => 2L * text.Length,
        IReadOnlyCollection<string?> texts => texts.Sum(text => 24 + Of(text)),
        IReadOnlyDictionary<string, string?> fields => fields.Values.Sum(text => 48 + Of(text)),
        IReadOnlyCollection<int> numbers => 8L * numbers.Count,
        IReadOnlyCollection<long> numbers => 8L * numbers.Count,
        System.Collections.ICollection collection => 16L * collection.Count,
        null => 0,
        _ => 1024,
    };
}
