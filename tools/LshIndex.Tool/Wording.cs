namespace LshIndex.Tool;

/// <summary>Puts counts, lists and users' values into messages.</summary>
internal static class Wording
{
    private const int LongestQuote = 60;
    private const int LongestList = 12;

    public static string Count(long count, string noun) =>
        $"{count:N0} {noun}{(count == 1 ? "" : noun.EndsWith('x') || noun.EndsWith("ch", StringComparison.Ordinal) ? "es" : "s")}";

    /// <summary>The counts that are not zero, as a list.</summary>
    public static string Counts(params (long Count, string Noun)[] counts) =>
        string.Join(", ", counts.Where(entry => entry.Count > 0).Select(entry => Count(entry.Count, entry.Noun)));

    public static string Quote(string value) => $"'{Shorten(value, LongestQuote)}'";

    public static string List(IEnumerable<string> values)
    {
        string[] all = [.. values];
        return string.Join(", ", all.Take(LongestList).Select(Quote)) + (all.Length > LongestList ? $" and {all.Length - LongestList:N0} more" : "");
    }

    /// <summary>A value as it would be typed after a flag.</summary>
    public static string Argument(string value) => value.All(c => char.IsLetterOrDigit(c) || c is '_' or '-') ? value : Quote(value);

    public static string Shorten(string text, int length) =>
        text.Length <= length ? text : string.Concat(text.AsSpan(0, length - (char.IsHighSurrogate(text[length - 2]) ? 2 : 1)), "…");

    public static string Bytes(long bytes) => bytes switch
    {
        < 1000 => Count(bytes, "byte"),
        < 1_000_000 => $"{bytes / 1e3:0.0} kB",
        < 1_000_000_000 => $"{bytes / 1e6:0.0} MB",
        _ => $"{bytes / 1e9:0.00} GB",
    };

    /// <summary>An exception's message without the name of a C# parameter.</summary>
    public static string Reason(Exception error) => error is ArgumentException ? error.Message.Split(" (Parameter '")[0] : error.Message;
}
