namespace LshIndex.Engine;

/// <summary>A rough size in bytes, so that a streamed call holds few large items at once, or many small ones.</summary>
internal static class ItemWeight
{
    public const int OfAChunk = 1 << 20;

    public static long Of<T>(T item) => item switch
    {
        string text => 2L * text.Length,
        System.Collections.ICollection collection => 8L * collection.Count,
        _ => 1024,
    };
}
