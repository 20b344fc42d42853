using System.CommandLine;
using System.Globalization;

namespace LshIndex.Tool.Flags;

/// <summary>Declares a verb's options and arguments, with errors that name the option and what it takes.</summary>
internal static class Flag
{
    public static Option<bool> Switch(this Command verb, string name, string description) =>
        verb.With(new Option<bool>(name) { Description = description });

    public static Option<string?> Text(this Command verb, string name, string valueName, string description) =>
        verb.With(new Option<string?>(name) { HelpName = valueName, Description = description });

    /// <summary>An option that may be given several times.</summary>
    public static Option<string[]> Texts(this Command verb, string name, string valueName, string description) =>
        verb.With(new Option<string[]>(name) { HelpName = valueName, Description = description });

    public static Option<int?> Count(this Command verb, string name, string valueName, string description) => verb.Parsed<int?>(
        name, valueName, description, "a whole number above 0", text => int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null);

    public static Option<double?> Number(this Command verb, string name, string valueName, string description) => verb.Parsed<double?>(
        name, valueName, description, "a number such as 0.8", text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? number : null);

    /// <summary>An option that takes one of an enumeration's names, in any letter case.</summary>
    public static Option<T?> Choice<T>(this Command verb, string name, string description)
        where T : struct, Enum
    {
        string choices = string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant();
        return verb.Parsed<T?>(
            name, "NAME", $"{description} One of: {choices}.", $"one of {choices}",
            text => text.All(char.IsAsciiLetter) && Enum.TryParse(text, true, out T choice) ? choice : null);
    }

    /// <summary>An option whose <paramref name="parse"/> returns null for a value that is not <paramref name="expected"/>.</summary>
    public static Option<T?> Parsed<T>(this Command verb, string name, string valueName, string description, string expected, Func<string, T?> parse) =>
        verb.With(new Option<T?>(name)
        {
            HelpName = valueName,
            Description = description,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                T? value = parse(result.Tokens[0].Value);
                if (value is null)
                {
                    result.AddError($"{name} takes {expected}, not {Wording.Quote(result.Tokens[0].Value)}.");
                }

                return value;
            },
        });

    public static Argument<string> Required(this Command verb, string name, string description) =>
        verb.With(new Argument<string>(name) { Description = description });

    public static Argument<string> Index(this Command verb) => verb.Required("INDEX", "The index's folder.");

    public static Argument<string> Destination(this Command verb) => verb.Required("DEST", "The folder for the new index.");

    public static Argument<string[]> Several(this Command verb, string name, string description, bool isRequired) =>
        verb.With(new Argument<string[]>(name) { Description = description, Arity = isRequired ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore });

    private static T With<T>(this Command verb, T symbol)
        where T : Symbol
    {
        if (symbol is Option option)
        {
            verb.Options.Add(option);
        }
        else
        {
            verb.Arguments.Add((Argument)(Symbol)symbol);
        }

        return symbol;
    }
}
