using Xunit.Abstractions;
using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

/// <summary>The figures of docs/records.md for the learned matcher: against published labels, with no settings.</summary>
public sealed class EntityAccuracyTests(ITestOutputHelper output) : IndexTest
{
    [SkippableTheory]
    [InlineData("febrl3", 0.99, 0.98)]
    [InlineData("fake1000", 0.94, 0.75)]
    [InlineData("hist5k", 0.93, 0.7)]
    [InlineData("chicago", 0.91, 0.8)]
    [InlineData("cora", 0.85, 0.75)]
    public void One_table(string name, double leastAsATable, double leastAsAnIndex)
    {
        (string[] fields, KeyValuePair<string, Record>[] table) = Table($"entities/{name}/records.csv");
        Dictionary<string, string> entities = RealTables.Read($"entities/{name}/truth.csv").Skip(1).ToDictionary(row => row[0], row => row[1]);
        using SimilarityIndex<Record> index = IndexOf(table, Space.Entities(fields).Learn(Sample(table)));

        var grouped = Quality.OfGroups(RecordMatcher.Group(Space.Entities(fields), table).Groups, entities.Keys, key => entities[key]);
        var indexed = Quality.OfGroups(index.Clusters(), entities.Keys, key => entities[key]);

        Report(name, grouped, leastAsATable, indexed, leastAsAnIndex);
    }

    [SkippableTheory]
    [InlineData("dblpacm", 0.98, 0.9)]
    [InlineData("fodors", 0.95, 0.85)]
    [InlineData("abtbuy", 0.92, 0)]
    [InlineData("walmart", 0.73, 0)]
    public void Two_tables(string name, double leastAsTables, double leastAsAnIndex)
    {
        (string[] fields, KeyValuePair<string, Record>[] a) = Table($"entities/{name}/a.csv");
        KeyValuePair<string, Record>[] b = Table($"entities/{name}/b.csv").Rows;
        HashSet<(string, string)> truth = [.. RealTables.Read($"entities/{name}/truth.csv").Skip(1).Select(row => (row[0], row[1]))];
        using SimilarityIndex<Record> index = IndexOf(a, Space.Entities(fields).Learn(Sample(a).Concat(Sample(b))));

        var linked = Quality.OfLinks([.. RecordMatcher.Link(a, b).Links.Select(link => (link.A, link.B))], truth);
        var indexed = Quality.OfLinks([.. b.SelectMany(row => index.Query(row.Value, new() { Top = 1 }), (row, match) => (match.Key, row.Key))], truth);

        Report(name, linked, leastAsTables, indexed, leastAsAnIndex);
    }

    [SkippableTheory]
    [InlineData("fodors.csv", 0.03)]
    [InlineData("zagats.csv", 0.03)]
    [InlineData("acm.csv", 0.08)]
    [InlineData("entities/abtbuy/a.csv", 0.01)]
    [InlineData("entities/walmart/b.csv", 0.01)]
    public void A_nearly_clean_table(string file, double mostDropped)
    {
        (string[] fields, KeyValuePair<string, Record>[] table) = Table(file);
        int dropped = RecordMatcher.Group(Space.Entities(fields), table).Groups.Sum(group => group.Duplicates.Count);
        output.WriteLine($"{file}: {dropped} of {table.Length} rows dropped");
        Assert.InRange(dropped, 0, mostDropped * table.Length);
    }

    private static (string[] Fields, KeyValuePair<string, Record>[] Rows) Table(string file)
    {
        List<string[]> rows = RealTables.Read(file);
        return (rows[0][1..], [.. rows.Skip(1).Select(row => People.Row(row[0], rows[0].Zip(row).Skip(1).ToDictionary()))]);
    }

    // Every other row.
    private static IEnumerable<Record> Sample(KeyValuePair<string, Record>[] table) => table.Where((_, row) => row % 2 == 0).Select(row => row.Value);

    private SimilarityIndex<Record> IndexOf(KeyValuePair<string, Record>[] table, Space<Record> space)
    {
        var index = SimilarityIndex.Create(IndexPath, space, Relaxed);
        Array.ForEach(table, row => index.Upsert(row.Key, row.Value));
        return index;
    }

    private void Report(string name, Quality whole, double leastWhole, Quality indexed, double leastIndexed)
    {
        output.WriteLine($"{name}: whole {whole}; in an index {indexed}");
        Assert.InRange(whole.F1, leastWhole, 1);
        Assert.InRange(indexed.F1, leastIndexed, 1);
        Assert.InRange(indexed.Found - indexed.Right, 0, 0.05 * indexed.True);
    }
}
