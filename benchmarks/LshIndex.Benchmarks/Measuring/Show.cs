namespace LshIndex.Benchmarks.Measuring;

/// <summary>Figures as the table prints them.</summary>
internal static class Show
{
    public static string Time(double seconds) => seconds switch
    {
        < 1e-3 => $"{Digits(seconds * 1e6)} µs",
        < 1 => $"{Digits(seconds * 1e3)} ms",
        _ => $"{Digits(seconds)} s",
    };

    public static string Rate(double perSecond) => $"{perSecond:N0}/s";

    public static string Times(double ratio) => $"{Digits(ratio)}×";

    public static string Percent(double share) => $"{100 * share:F0}%";

    public static string Megabytes(double bytes) => $"{bytes / 1e6:N0} MB";

    public static string Count(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Digits(double value) => value < 10 ? $"{value:F2}" : value < 100 ? $"{value:F1}" : $"{value:N0}";
}
