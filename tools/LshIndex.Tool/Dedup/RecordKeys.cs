using System.Globalization;

namespace LshIndex.Tool.Dedup;

/// <summary>
/// The keys of a temporary index. Every record counts whatever its id, so a key is the id, a NUL and the record's ordinal:
/// unique, and ordered as the ids are, so that ties fall as they would in an index keyed by the ids.
/// </summary>
/// <param name="hasScopes">Whether a key begins with the number of a scope and the <see cref="ScopeSeparator"/>.</param>
internal sealed class RecordKeys(bool hasScopes = false)
{
    public const string ScopeSeparator = "/";

    // At three bytes a character, this leaves room for the scope and the ordinal within the limit on keys.
    private const int LongestId = 330;

    private readonly Dictionary<long, string> _longIds = [];

    public static long OrdinalOf(string key) => long.Parse(key.AsSpan(key.LastIndexOf('\0') + 1), CultureInfo.InvariantCulture);

    public string Create(string id, long ordinal, int? scope = null)
    {
        if (id.Length > LongestId)
        {
            _longIds[ordinal] = id;
        }

        ReadOnlySpan<char> start = id.AsSpan(0, Math.Min(id.Length, LongestId));
        return string.Create(CultureInfo.InvariantCulture, $"{scope}{(hasScopes ? ScopeSeparator : "")}{start}\0{ordinal:D10}");
    }

    public string IdOf(string key) => _longIds.GetValueOrDefault(OrdinalOf(key))
        ?? key[(hasScopes ? key.IndexOf(ScopeSeparator, StringComparison.Ordinal) + 1 : 0)..key.LastIndexOf('\0')];
}
