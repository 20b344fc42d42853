using System.Globalization;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>The shape of every corpus: items are keyed by number, and each tenth is a near-copy of an earlier original.</summary>
internal static class Planting
{
    /// <summary>No corpus reaches this number, so queries are numbered from it.</summary>
    public const int Unstored = 1 << 30;

    private const int Period = 10;

    public static bool IsPlanted(int number) => number % Period == Period - 1;

    public static int PlantedAmong(int count) => count / Period;

    public static int OriginalOf(int planted) => PickOriginal(planted, planted);

    /// <summary>One of the originals among the first <paramref name="count"/> items.</summary>
    public static int PickOriginal(int count, int salt)
    {
        int rank = Draws.For(Purpose.Planting, salt).Below(count - PlantedAmong(count));
        return rank + (rank / (Period - 1));
    }

    public static string Key(int number) => number.ToString(CultureInfo.InvariantCulture);

    public static int Number(string key) => int.Parse(key, CultureInfo.InvariantCulture);

    public static IEnumerable<KeyValuePair<string, T>> Keyed<T>(this IEnumerable<T> items) => items.Select((item, number) => KeyValuePair.Create(Key(number), item));
}
