using System.Globalization;

namespace LshIndex.Spaces;

/// <summary>How long an item lives, written as a number and a unit: <c>90s</c>, <c>30m</c>, <c>12h</c> or <c>7d</c>.</summary>
internal static class MaxAgeSetting
{
    public const string Setting = "max-age";

    private const long SecondsADay = 86_400, MostDays = 36_500;

    private static readonly (char Letter, long Seconds)[] Units = [('d', SecondsADay), ('h', 3600), ('m', 60), ('s', 1)];

    /// <summary>Null where items live for good.</summary>
    public static TimeSpan? Read(SpaceSettings settings) => settings.Optional(Setting, Parse, age => Format(age!.Value));

    /// <summary>In the largest unit that it is a whole number of.</summary>
    public static string Format(TimeSpan age)
    {
        decimal seconds = (decimal)age.Ticks / TimeSpan.TicksPerSecond;
        (char letter, long size) = Units.FirstOrDefault(unit => seconds % unit.Seconds == 0, Units[^1]);
        return SpaceSettings.Format(seconds / size) + letter;
    }

    private static TimeSpan? Parse(string text)
    {
        if (SpaceSettings.IsNone(text))
        {
            return null;
        }

        // Only in lower case: 1M could be meant as a month.
        return text.Trim() is [.. var number, char letter]
            && Array.Find(Units, unit => unit.Letter == letter).Seconds is > 0 and var size
            && decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal count)
            && count <= MostDays * SecondsADay / size && count * size is >= 1 and var seconds
            ? TimeSpan.FromTicks((long)(seconds * TimeSpan.TicksPerSecond))
            : throw SpaceSettings.Invalid(Setting, text, $"a number and s, m, h or d, such as 7d, from 1s to {MostDays}d");
    }
}
