using System.CommandLine;

namespace LshIndex.Tool.Flags;

/// <summary>What <c>--prefer</c> asks for: a fixed preference, or else the highest or lowest value of a field.</summary>
internal sealed record KeepChoice(Preference? Fixed, string? Field = null, bool PrefersHighest = false);

/// <summary>The option that chooses which copy stays.</summary>
/// <param name="verb">The verb that takes it.</param>
/// <param name="hasFields">Whether the verb reads records, whose fields can rank them.</param>
internal sealed class PreferFlag(Command verb, bool hasFields)
{
    private readonly Option<KeepChoice?> _option = verb.Parsed(
        "--prefer",
        "WHICH",
        $"The copy that stays: {Choices(hasFields)}{(hasFields ? ", by a number or a date" : "")}. Default: first.",
        Choices(hasFields),
        text => Parse(text, hasFields));

    public KeepChoice Read(ParseResult parsed) => parsed.GetValue(_option) ?? new(Preference.First);

    private static string Choices(bool hasFields) =>
        hasFields ? "first, last, longest, max:FIELD or min:FIELD" : "first, last or longest";

    private static KeepChoice? Parse(string text, bool hasFields)
    {
        string[] parts = text.Split(':', 2, StringSplitOptions.TrimEntries);
        return (parts[0].ToLowerInvariant(), parts.ElementAtOrDefault(1)) switch
        {
            ("first", null) => new(Preference.First),
            ("last", null) => new(Preference.Last),
            ("longest", null) => new(Preference.Longest),
            (("max" or "min") and var end, { Length: > 0 } field) when hasFields => new(null, field, end == "max"),
            _ => null,
        };
    }
}
