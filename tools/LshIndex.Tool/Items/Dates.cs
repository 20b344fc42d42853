using System.Globalization;

namespace LshIndex.Tool.Items;

/// <summary>Reads dates and times. One without a zone is in UTC.</summary>
internal static class Dates
{
    // No form that starts with two numbers below the year: 01/02/2024 has two readings.
    private static readonly string[] Forms =
    [
        "yyyyMMdd", "yyyy-M-d", "yyyy/M/d", "yyyy-M-d H:mm", "yyyy-M-d H:mm:ss.FFFFFFFK", "yyyy-M-d'T'H:mmK",
        "yyyy-M-d'T'H:mm:ss.FFFFFFFK", "yyyy/M/d H:mm", "yyyy/M/d H:mm:ss", "yyyy-M", "d MMM yyyy", "d MMMM yyyy",
        "MMM d, yyyy", "MMMM d, yyyy", "r", "ddd, d MMM yyyy H:mm:ss K",
    ];

    public static DateTimeOffset? Parse(string text) =>
        DateTimeOffset.TryParseExact(
            text, Forms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset date) ? date : null;
}
