using System.Globalization;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;

namespace LshIndex.Hosting;

/// <summary>
/// Reads an index's section. It takes out the host's own settings and leaves the rest to the space, which refuses what it
/// does not know. The configuration binder would pass over a misspelt name, and read an interval of "5" as five days.
/// </summary>
internal sealed class ConfigurationReader(IConfiguration configuration)
{
    private static readonly string[] IntervalFormats = [@"h\:mm\:ss", @"h\:mm\:ss\.FFF"];

    private readonly Dictionary<string, string> _unread = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> _ownNames = [];

    private delegate bool Parser<TValue>(string text, out TValue value);

    public IndexSettings Read<T>(IndexOptions defaults)
    {
        foreach (IConfigurationSection setting in configuration.GetChildren())
        {
            _unread[setting.Key] = setting.Value is not null && !setting.GetChildren().Any() ? setting.Value : throw Invalid($"'{setting.Key}' must be a single value.");
        }

        string? path = Take("Path");
        if (string.IsNullOrWhiteSpace(path))
        {
            throw Invalid($"'Path' is required.{(_unread.Count > 0 ? $" The section has: {string.Join(", ", _unread.Keys)}." : "")}");
        }

        IndexOptions options = defaults with
        {
            Durability = Take("Durability", defaults.Durability, TryParseDurability, "Full or Relaxed"),
            MemoryBudget = Take("MemoryBudget", defaults.MemoryBudget, TryParseBytes, "a number of bytes"),
            SegmentSize = Take("SegmentSize", defaults.SegmentSize, TryParseBytes, "a number of bytes"),
            AutoCompact = Take("AutoCompact", defaults.AutoCompact, bool.TryParse, "true or false"),
        };
        return new IndexSettings(path, options)
        {
            ReadOnly = Take("ReadOnly", false, bool.TryParse, "true or false"),
            RefreshInterval = Take("RefreshInterval", IndexSettings.DefaultRefreshInterval, TryParseInterval, "a time such as 00:00:05"),
            Space = _unread.Count > 0 ? ReadSpace<T>() : null,
        };
    }

    private static bool TryParseDurability(string text, out Durability value) =>
        Enum.TryParse(text, ignoreCase: true, out value) && Enum.GetNames<Durability>().Contains(text, StringComparer.OrdinalIgnoreCase);

    private static bool TryParseBytes(string text, out long value) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value);

    private static bool TryParseInterval(string text, out TimeSpan value) => TimeSpan.TryParseExact(text, IntervalFormats, CultureInfo.InvariantCulture, out value);

    private static string NameOf(Type type) =>
        type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(NameOf))}>" : type.Name;

    private Space<T> ReadSpace<T>()
    {
        Space space;
        try
        {
            space = Space.FromSettings(_unread);
        }
        catch (ArgumentException error)
        {
            throw Invalid($"{error.Message} Besides the space's settings, the section takes: {string.Join(", ", _ownNames)}.");
        }

        return space as Space<T>
            ?? throw Invalid($"The items of this {space.Name} space are {NameOf(space.GetType().GenericTypeArguments[0])}, but the index is registered for {NameOf(typeof(T))}.");
    }

    private string? Take(string name)
    {
        _ownNames.Add(name);
        return _unread.Remove(name, out string? text) ? text : null;
    }

    private TValue Take<TValue>(string name, TValue fallback, Parser<TValue> parse, string expected) =>
        Take(name) is not string text ? fallback
        : parse(text.Trim(), out TValue value) ? value
        : throw Invalid($"'{name}' must be {expected}, not '{text}'.");

    private OptionsValidationException Invalid(string problem) =>
        IndexSettings.Invalid($"{(configuration is IConfigurationSection section ? $"Configuration section '{section.Path}'" : "Configuration")}: {problem}");
}
