namespace LshIndex.Spaces.Entities;

/// <summary>What a caller knows a table's records by: their keys, their scopes and which of them it would rather keep.</summary>
internal sealed class KeyedTable(EntityScheme scheme, Preference preference)
{
    private readonly Dictionary<string, int> _scopes = [];

    // By record, if the longest is preferred.
    private readonly List<long> _lengths = [];

    public FoldedTable Folded { get; } = new(scheme);

    /// <summary>By record.</summary>
    public List<string> Keys { get; } = [];

    public void AddAll(
        IEnumerable<KeyValuePair<string, IReadOnlyDictionary<string, string?>>> records, CancellationToken cancellation)
    {
        foreach ((string key, IReadOnlyDictionary<string, string?> record) in records)
        {
            cancellation.ThrowIfCancellationRequested();
            _ = key ?? throw new ArgumentException($"The record at position {Keys.Count} has no key.");
            Folded.Add(record, key, ScopeOf(key));
            if (preference == Preference.Longest)
            {
                _lengths.Add(record.Values.Sum(text => (long)(text?.Length ?? 0)));
            }

            Keys.Add(key);
        }
    }

    /// <param name="groups">Each as the numbers of its records, in order.</param>
    /// <param name="score">Of two records by their numbers.</param>
    /// <param name="cancellation">Stops the scoring.</param>
    /// <returns>In the order of the kept records.</returns>
    public List<Cluster> Name(IEnumerable<List<int>> groups, Func<int, int, double> score, CancellationToken cancellation)
    {
        List<Cluster> clusters = [];
        var withKept = groups.Select(group => (Kept: Preferred(group), group));
        foreach ((int kept, List<int> group) in withKept.OrderBy(entry => entry.Kept))
        {
            cancellation.ThrowIfCancellationRequested();
            IEnumerable<int> others = group.Where(record => record != kept);
            clusters.Add(new Cluster(Keys[kept], [.. others.Select(record => new Match(Keys[record], score(kept, record)))]));
        }

        return clusters;
    }

    private int Preferred(List<int> group) =>
        preference.ValueOf is { } valueOf ? group.MaxBy(record => valueOf(Keys[record]) ?? double.NaN)
        : preference == Preference.Longest ? group.MaxBy(record => _lengths[record])
        : preference == Preference.Last ? group[^1]
        : group[0];

    private int ScopeOf(string key)
    {
        if (scheme.Scopes is not { } scopes)
        {
            return 0;
        }

        string name = scopes.ScopeOf(key)
            ?? throw new ArgumentException($"The key '{key}' has no scope before a '{scopes.Separator}'.");
        return _scopes.TryAdd(name, _scopes.Count) ? _scopes.Count - 1 : _scopes[name];
    }
}
