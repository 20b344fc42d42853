using Row = System.Collections.Generic.IReadOnlyDictionary<string, string?>;

namespace LshIndex.Spaces.Entities;

/// <summary>Pairs the columns of two tables. Names are trimmed, and match in any letter case.</summary>
internal static class ColumnPairing
{
    private static readonly StringComparer Names = StringComparer.OrdinalIgnoreCase;

    /// <exception cref="ArgumentException">A table is empty, a column is unknown, or none pair up.</exception>
    public static LinkedField[] Pair(IEnumerable<Row> a, IEnumerable<Row> b, LinkOptions options)
    {
        (string[] inA, string[] inB) = (ColumnsOf(a, "first"), ColumnsOf(b, "second"));
        Dictionary<string, string> partners = [];
        foreach ((string from, string to) in options.Mapping ?? new Dictionary<string, string>())
        {
            (string first, string second) = (Find(from, inA, "first"), Find(to, inB, "second"));
            if (partners.ContainsValue(second) || !partners.TryAdd(first, second))
            {
                throw new ArgumentException($"The mapping of '{first}' to '{second}' uses a column twice.");
            }
        }

        foreach (string name in inB.Except(partners.Values).ToArray())
        {
            if (Array.Find(inA, other => Names.Equals(name, other)) is { } same)
            {
                partners.TryAdd(same, name);
            }
        }

        IEnumerable<string> wanted = options.Fields?.Select(name => Find(name, inA, "first")) ?? inA.Where(partners.ContainsKey);
        LinkedField[] columns =
        [
            .. from name in wanted
               let partner = partners.GetValueOrDefault(name)
                   ?? throw new ArgumentException($"The second table has no column '{name}'. It has {List(inB)}.")
               select new LinkedField(name, partner),
        ];
        return columns.Length > 0
            ? columns
            : throw new ArgumentException(
                $"The tables have no column in common. The first has {List(inA)}, and the second {List(inB)}.");
    }

    /// <summary>A table's paired columns, under the names that they have in the first table.</summary>
    public static IEnumerable<KeyValuePair<string, Row>> Project(
        IEnumerable<KeyValuePair<string, Row>> table, LinkedField[] columns, Func<LinkedField, string> ownName)
    {
        Dictionary<string, string> renamed = columns.ToDictionary(ownName, column => column.A, Names);
        foreach ((string key, Row row) in table)
        {
            Dictionary<string, string?> projected = [];
            foreach ((string name, string? value) in row)
            {
                if (renamed.TryGetValue(name.Trim(), out string? field))
                {
                    projected[field] = value;
                }
            }

            yield return new(key, projected);
        }
    }

    private static string[] ColumnsOf(IEnumerable<Row> table, string which) =>
        table.SelectMany(row => row?.Keys ?? throw new ArgumentException($"A record of the {which} table is null."))
            .Select(name => name.Trim()).Where(name => name != "").Distinct(Names).ToArray() is { Length: > 0 } columns
            ? columns
            : throw new ArgumentException($"The {which} table is empty.");

    private static string Find(string name, string[] columns, string which) =>
        Array.Find(columns, column => Names.Equals(column, name?.Trim()))
            ?? throw new ArgumentException($"The {which} table has no column '{name}'. It has {List(columns)}.");

    private static string List(string[] columns) => string.Join(", ", columns.Select(column => $"'{column}'"));
}
