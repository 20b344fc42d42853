namespace LshIndex;

/// <summary>The duplicates in one table.</summary>
public sealed record RecordGroups
{
    internal RecordGroups(Space<IReadOnlyDictionary<string, string?>> space) => Space = space;

    /// <summary>The space with the model learned from the table. It explains any pair, and can make an index.</summary>
    public Space<IReadOnlyDictionary<string, string?>> Space { get; }

    /// <summary>The groups that have a duplicate. A record joins a group as a whole, so it may score below the threshold against the kept one.</summary>
    public IReadOnlyList<Cluster> Groups { get; internal init; } = [];

    /// <summary>The records that say too little to match anything.</summary>
    public long Empty { get; internal init; }
}

/// <summary>The records of two tables that describe the same things.</summary>
public sealed record RecordLinks
{
    internal RecordLinks()
    {
    }

    /// <summary>
    /// In the order of the first table, whose key is <see cref="Pair.A"/>. No record is in two. Scores run from 0.5 at the cut
    /// to 1 for identical records.
    /// </summary>
    public IReadOnlyList<Pair> Links { get; internal init; } = [];

    /// <summary>The columns that were compared.</summary>
    public IReadOnlyList<LinkedColumn> Columns { get; internal init; } = [];
}

/// <summary>A column of the first table, and its partner in the second.</summary>
public sealed record LinkedColumn
{
    internal LinkedColumn(string a, string b) => (A, B) = (a, b);

    /// <summary>Its name in the first table.</summary>
    public string A { get; }

    /// <summary>Its name in the second.</summary>
    public string B { get; }

    /// <summary>The share of the links that have both values in which those do not conflict; <see langword="null"/> if none has both.</summary>
    public double? Agreement { get; internal init; }
}

/// <summary>Changes how two tables are linked.</summary>
public sealed record LinkOptions
{
    /// <summary>For columns of the first table, their names in the second. The others pair up by name.</summary>
    public IReadOnlyDictionary<string, string>? Mapping { get; init; }

    /// <summary>The columns to compare, by their names in the first table. The default is all that pair up.</summary>
    public IReadOnlyList<string>? Fields { get; init; }

    /// <inheritdoc cref="SpaceOptions.MissingValues"/>
    public IReadOnlyList<string>? MissingValues { get; init; }
}
