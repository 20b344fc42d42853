namespace LshIndex;

/// <summary>Narrows or widens one query.</summary>
public sealed record QueryOptions
{
    /// <summary>Returns only the best so many matches; at least 1. The default is all.</summary>
    public int? Top { get; init; }

    /// <summary>Replaces the index's threshold. A looser one scans the whole index: slower, still right.</summary>
    public double? Threshold { get; init; }

    /// <summary>Returns only the keys that it accepts. It applies before <see cref="Top"/>, and may be called from several threads.</summary>
    public Func<string, bool>? KeyFilter { get; init; }

    /// <summary>
    /// The scope to search. An index with scopes needs it, except in a query by key, where the default is the key's
    /// own.
    /// </summary>
    public string? Scope { get; init; }
}
