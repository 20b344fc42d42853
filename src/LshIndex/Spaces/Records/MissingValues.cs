using System.Text;

namespace LshIndex.Spaces.Records;

/// <summary>
/// The placeholders that stand for no value. They match a whole value, trimmed, with ASCII letters in either case.
/// </summary>
internal sealed class MissingValues
{
    private const string Setting = "missing";

    // Part of the file format.
    private static readonly MissingValues Usual = new(SpaceOptions.DefaultMissingValues);

    private readonly byte[][] _placeholders;
    private readonly int _longest;

    private MissingValues(IEnumerable<string> placeholders)
    {
        _placeholders = [.. placeholders.Select(Encoding.UTF8.GetBytes)];
        _longest = _placeholders.Select(placeholder => placeholder.Length).DefaultIfEmpty().Max();
    }

    public static MissingValues None { get; } = new([]);

    /// <summary>Reads the setting: placeholders with commas between them, which replace the usual ones.</summary>
    public static MissingValues Read(SpaceSettings settings) =>
        settings.Optional(Setting, Split, list => string.Join(',', list)) is { } given
            ? new MissingValues(given)
            : Usual;

    public static string Format(IEnumerable<string> placeholders) => string.Join(',', placeholders.Select(placeholder =>
        placeholder?.Contains(',') == false
            ? placeholder
            : throw new ArgumentException($"The missing value '{placeholder}' is null or holds a comma.")));

    public bool Contains(ReadOnlySpan<byte> trimmed)
    {
        for (int i = 0; trimmed.Length <= _longest && i < _placeholders.Length; i++)
        {
            if (Ascii.EqualsIgnoreCase(trimmed, _placeholders[i]) || trimmed.SequenceEqual(_placeholders[i]))
            {
                return true;
            }
        }

        return false;
    }

    private static string[] Split(string list) =>
        list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
