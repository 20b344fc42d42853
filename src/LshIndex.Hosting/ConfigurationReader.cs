using System.Globalization;
using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;

namespace LshIndex.Hosting;

/// <summary>
/// Reads an index's section. It takes out the host's own settings and leaves the rest to the space, which refuses what it
/// does not know. The configuration binder would pass over a misspelt name, and read an interval of "5" as five days.
/// </summary>
/// <param name="configuration">The section.</param>
/// <param name="contentRoot">Where a relative path to a file starts.</param>
internal sealed class ConfigurationReader(IConfiguration configuration, string contentRoot = "")
{
    private const string Boilerplate = "Boilerplate";

    private static readonly string[] IntervalFormats = [@"h\:mm\:ss", @"h\:mm\:ss\.FFF"];
    private static readonly string[] HyphenatedNames = ["scope-separator", "max-age", "same-numbers", "min-words", "crowd-limit"];

    private readonly Dictionary<string, string> _unread = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> _spaceSettings = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> _ownNames = [];

    private delegate bool Parser<TValue>(string text, out TValue value);

    public IndexSettings Read<T>(IndexOptions defaults)
    {
        foreach (IConfigurationSection setting in configuration.GetChildren())
        {
            bool isListOfLines = setting.Key.Equals(Boilerplate, StringComparison.OrdinalIgnoreCase)
                && setting.GetChildren().Any();
            _unread[setting.Key] = isListOfLines
                ? string.Join('\n', setting.GetChildren().Select(SingleValue))
                : SingleValue(setting);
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
            SpaceSettings = _spaceSettings,
        };
    }

    /// <summary>
    /// The name that a space knows a setting by: configuration writes <c>max-age</c> as <c>MaxAge</c>, in any letter
    /// case.
    /// </summary>
    private static string SpaceName(string name) =>
        Array.Find(HyphenatedNames, known => known.Replace("-", "").Equals(name, StringComparison.OrdinalIgnoreCase)) ?? name;

    private static bool TryParseDurability(string text, out Durability value) =>
        Enum.TryParse(text, ignoreCase: true, out value) && Enum.GetNames<Durability>().Contains(text, StringComparer.OrdinalIgnoreCase);

    private static bool TryParseBytes(string text, out long value) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value);

    private static bool TryParseInterval(string text, out TimeSpan value) => TimeSpan.TryParseExact(text, IntervalFormats, CultureInfo.InvariantCulture, out value);

    private static string NameOf(Type type) =>
        type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(NameOf))}>" : type.Name;

    private string SingleValue(IConfigurationSection setting) =>
        setting.Value is not null && !setting.GetChildren().Any()
            ? setting.Value
            : throw Invalid($"'{setting.Key}' must be a single value.");

    private string ReadBoilerplate(string path)
    {
        try
        {
            return File.ReadAllText(Path.Combine(contentRoot, path), new UTF8Encoding(false, throwOnInvalidBytes: true));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Invalid($"The 'BoilerplateFile' '{path}' cannot be read as UTF-8 text: {error.Message}");
        }
    }

    private Space<T> ReadSpace<T>()
    {
        if (Take("BoilerplateFile") is string file)
        {
            _unread[Boilerplate] = $"{_unread.GetValueOrDefault(Boilerplate)}\n{ReadBoilerplate(file)}";
        }

        foreach ((string name, string value) in _unread)
        {
            _spaceSettings[SpaceName(name)] = _spaceSettings.ContainsKey(SpaceName(name))
                ? throw Invalid($"'{name}' is given twice.")
                : value;
        }

        Space space;
        try
        {
            space = Space.FromSettings(_spaceSettings);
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
