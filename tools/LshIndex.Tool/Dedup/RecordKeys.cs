using System.Globalization;

namespace LshIndex.Tool.Dedup;

/// <summary>
/// The keys of a temporary index. Every record counts whatever its id, so a key is the id, a NUL and the record's ordinal:
/// unique, and ordered as the ids are, so that ties fall as they would in an index keyed by the ids.
/// </summary>
internal sealed class RecordKeys
{
    // At three bytes a character, this leaves room for the ordinal within the limit on keys.
    private const int LongestId = 330;

    private readonly Dictionary<long, string> _longIds = [];

    public static long OrdinalOf(string key) => long.Parse(key.AsSpan(key.LastIndexOf('\0') + 1), CultureInfo.InvariantCulture);

    public string Create(string id, long ordinal)
    {
        if (id.Length > LongestId)
        {
            _longIds[ordinal] = id;
        }

        return string.Create(CultureInfo.InvariantCulture, $"{id.AsSpan(0, Math.Min(id.Length, LongestId))}\0{ordinal:D10}");
    }

    public string IdOf(string key) => _longIds.GetValueOrDefault(OrdinalOf(key)) ?? key[..key.LastIndexOf('\0')];
}
