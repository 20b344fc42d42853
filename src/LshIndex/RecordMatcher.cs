using LshIndex.Spaces;
using LshIndex.Spaces.Entities;
using LshIndex.Spaces.Records;

namespace LshIndex;

/// <summary>
/// Matches whole tables of records in memory and on all cores, with no labels and no index. Keys are only handed back.
/// Thread-safe.
/// </summary>
public static class RecordMatcher
{
    /// <summary>Learns from a table, and groups the records that describe the same thing.</summary>
    /// <param name="space">
    /// From <see cref="Space.Entities"/>. A model that it has is not used. With scopes, only records of one are
    /// grouped.
    /// </param>
    /// <param name="records">Read once.</param>
    /// <param name="preference">
    /// Which record of a group is kept. The default is the first. Values are asked for once all are read.
    /// </param>
    /// <param name="kind">
    /// <see cref="ClusterKind.Connected"/> follows every chain of matches, instead of weighing whole groups.
    /// </param>
    /// <param name="progress">Counts steps, once the records are read.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The space is of another kind, or refuses a record.</exception>
    public static RecordGroups Group(
        Space<IReadOnlyDictionary<string, string?>> space,
        IEnumerable<KeyValuePair<string, IReadOnlyDictionary<string, string?>>> records,
        Preference? preference = null,
        ClusterKind kind = ClusterKind.Greedy,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(records);
        ArgumentOutOfRangeException.ThrowIfEqual(Enum.IsDefined(kind), false, nameof(kind));
        EntityScheme scheme = EntitiesOf(space);
        var table = new KeyedTable(scheme, preference ?? Preference.First);
        table.AddAll(records, cancellationToken);
        var grouper = new TableGrouper(scheme, table.Folded, kind, progress, cancellationToken);
        return new RecordGroups(new(grouper.Scheme))
        {
            Groups = table.Name(grouper.Groups(), grouper.CreateScorer(), cancellationToken),
            Empty = grouper.SparseRecords,
        };
    }

    /// <summary>
    /// Joins two tables one to one, with a cut that it chooses itself. Each is read twice, first for its fields.
    /// </summary>
    /// <param name="a">The first table.</param>
    /// <param name="b">The second.</param>
    /// <param name="options">Which fields to compare. By default, those with one name in both tables, in any letter case.</param>
    /// <param name="progress">Counts steps.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">A table is empty, a field is unknown, or none pair up.</exception>
    public static RecordLinks Link(
        IReadOnlyCollection<KeyValuePair<string, IReadOnlyDictionary<string, string?>>> a,
        IReadOnlyCollection<KeyValuePair<string, IReadOnlyDictionary<string, string?>>> b,
        LinkOptions? options = null,
        IProgress<IndexProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentNullException.ThrowIfNull(b);
        LinkedField[] fields = ColumnPairing.Pair(a.Select(row => row.Value), b.Select(row => row.Value), options ?? new());
        var missing = new SpaceOptions { MissingValues = options?.MissingValues };
        EntityScheme scheme = EntitiesOf(Space.Entities(fields.Select(field => field.A), options: missing));
        var table = new KeyedTable(scheme, Preference.First);
        table.AddAll(ColumnPairing.Project(a, fields, field => field.A), cancellationToken);
        table.Folded.EndTable();
        (int rowsOfA, int recordsOfA) = (table.Folded.Texts.Count, table.Keys.Count);
        table.AddAll(ColumnPairing.Project(b, fields, field => field.B), cancellationToken);

        var linker = new TableLinker(table.Folded, rowsOfA, scheme.Seed, progress, cancellationToken);
        return new RecordLinks(linker, table.Keys, recordsOfA, fields);
    }

    /// <summary>
    /// The scores of up to 20,000 pairs of a sample, chosen at random but the same each time. Nearly all are unrelated,
    /// so they show whether a threshold is too low. A pair that cannot be compared scores 0.
    /// </summary>
    public static double[] ScoreRandomPairs(
        this Space<IReadOnlyDictionary<string, string?>> space,
        IReadOnlyList<IReadOnlyDictionary<string, string?>> sample)
    {
        ArgumentNullException.ThrowIfNull(space);
        ArgumentNullException.ThrowIfNull(sample);
        return RandomPairs.Score((Scheme<IReadOnlyDictionary<string, string?>>)space.Scheme, sample);
    }

    private static EntityScheme EntitiesOf(Space space)
    {
        ArgumentNullException.ThrowIfNull(space);
        return space.Scheme as EntityScheme
            ?? throw new ArgumentException($"Grouping a table needs the entities space, not {space.Name}.", nameof(space));
    }
}
