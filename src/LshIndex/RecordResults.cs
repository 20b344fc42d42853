using LshIndex.Spaces.Entities;

namespace LshIndex;

/// <summary>The duplicates in one table. Immutable.</summary>
public sealed class RecordGroups
{
    internal RecordGroups(Space<IReadOnlyDictionary<string, string?>> space) => Space = space;

    /// <summary>The space with the model learned from the table. It explains any pair, and can make an index.</summary>
    public Space<IReadOnlyDictionary<string, string?>> Space { get; }

    /// <summary>
    /// The groups that have a duplicate. A record joins a group as a whole, so it may score below the threshold against
    /// the kept one.
    /// </summary>
    public IReadOnlyList<Cluster> Groups { get; internal init; } = [];

    /// <summary>The records that say too little to match anything.</summary>
    public long Empty { get; internal init; }
}

/// <summary>
/// The records of two tables that describe the same things. Immutable and thread-safe. It keeps what was derived from the
/// tables in memory, for <see cref="Explain"/>.
/// </summary>
public sealed class RecordLinks
{
    private readonly TableLinker _linker;

    // Those of the first table, then those of the second.
    private readonly List<string> _keys;
    private readonly int _firstOfB;

    internal RecordLinks(TableLinker linker, List<string> keys, int firstOfB, LinkedField[] fields)
    {
        (_linker, _keys, _firstOfB) = (linker, keys, firstOfB);
        Links = [.. linker.RecordLinks().Select(link => new Pair(keys[link.A], keys[link.B], link.Score))];
        Fields = [.. fields.Select((field, number) => field with { Agreement = linker.AgreementIn(number) })];
    }

    /// <summary>
    /// In the order of the first table, whose key is <see cref="Pair.A"/>. No record is in two. Scores run from 0.5 at the cut
    /// to 1 for identical records.
    /// </summary>
    public IReadOnlyList<Pair> Links { get; }

    /// <summary>The fields that were compared.</summary>
    public IReadOnlyList<LinkedField> Fields { get; }

    /// <summary>
    /// Says why two records are linked or are not, by <see cref="Explanation.Score"/> and <see cref="Explanation.Evidence"/>.
    /// <see cref="Explanation.IsMatch"/> is whether they are linked, and <see cref="Explanation.IsFound"/> whether they were
    /// compared. It takes time in proportion to the tables.
    /// </summary>
    /// <param name="a">A key of the first table. If it repeats, its first record counts.</param>
    /// <param name="b">A key of the second, likewise.</param>
    /// <exception cref="KeyNotFoundException">A table lacks its key.</exception>
    public Explanation Explain(string a, string b)
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentNullException.ThrowIfNull(b);
        (int first, int second) = (_keys.IndexOf(a, 0, _firstOfB), _keys.IndexOf(b, _firstOfB));
        return first < 0 ? throw new KeyNotFoundException($"The first table has no key '{a}'.")
            : second < 0 ? throw new KeyNotFoundException($"The second table has no key '{b}'.")
            : _linker.Explain(first, second, [.. Fields.Select(field => field.A)]);
    }
}

/// <summary>A field of the first table, and its partner in the second.</summary>
public sealed record LinkedField
{
    internal LinkedField(string a, string b) => (A, B) = (a, b);

    /// <summary>Its name in the first table.</summary>
    public string A { get; }

    /// <summary>Its name in the second.</summary>
    public string B { get; }

    /// <summary>
    /// The share of the links that have both values in which those do not conflict; <see langword="null"/> if none has
    /// both.
    /// </summary>
    public double? Agreement { get; internal init; }
}

/// <summary>Changes how two tables are linked.</summary>
public sealed record LinkOptions
{
    /// <summary>For fields of the first table, their names in the second. The others pair up by name.</summary>
    public IReadOnlyDictionary<string, string>? Mapping { get; init; }

    /// <summary>The fields to compare, by their names in the first table. The default is all that pair up.</summary>
    public IReadOnlyList<string>? Fields { get; init; }

    /// <inheritdoc cref="SpaceOptions.MissingValues"/>
    public IReadOnlyList<string>? MissingValues { get; init; }
}
