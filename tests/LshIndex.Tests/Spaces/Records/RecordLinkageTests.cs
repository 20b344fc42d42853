using System.Text;
using Xunit.Abstractions;
using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

/// <summary>The figures of docs/records.md: F1 against published labels, and blocking against a scan.</summary>
public class RecordLinkageTests(ITestOutputHelper output)
{
    private const int Scans = 1000;

    [SkippableFact]
    public void People_are_deduplicated_with_default_settings()
    {
        List<string[]> people = RealTables.Read("febrl3.csv");
        HashSet<(string, string)> labels =
        [
            .. from person in people.Skip(1).Select(row => row[0]).GroupBy(id => id.Split('-')[1])
               from a in person
               from b in person
               where a != b
               select (a, b),
        ];
        AssertQuality(Space.Records(people[0].Skip(1).Select(name => new RecordField(name))), people, people, labels, leastF1: 0.98);
    }

    [SkippableFact]
    public void Restaurants_are_linked() => AssertQuality(
        Space.Records([new("name", 2), new("addr"), new("phone", 2, FieldKind.Digits)], 0.7),
        RealTables.Read("fodors.csv"),
        RealTables.Read("zagats.csv"),
        ReadLabels("fodors-zagats.matches.csv"),
        leastF1: 0.95);

    [SkippableFact]
    public void Papers_are_linked() => AssertQuality(
        Space.Records([new("title", 3), new("authors"), new("year", 2, FieldKind.Exact)], 0.85),
        RealTables.Read("dblp.csv", Encoding.Latin1),
        RealTables.Read("acm.csv"),
        ReadLabels("dblp-acm.matches.csv"),
        leastF1: 0.96);

    private static HashSet<(string, string)> ReadLabels(string name) => [.. RealTables.Read(name).Skip(1).Select(row => (row[0], row[1]))];

    private static Dictionary<string, Record> Records(List<string[]> table, Space space)
    {
        string[] fields = [.. space.Settings["fields"].Split(',').Select(field => field.Split(':')[0])];
        return table.Skip(1).ToDictionary(row => row[0], Record (row) => fields.ToDictionary(name => name, name => row[Array.IndexOf(table[0], name)]));
    }

    private void AssertQuality(Space<Record> space, List<string[]> queried, List<string[]> stored, HashSet<(string, string)> labels, double leastF1)
    {
        using var folder = new TempFolder();
        using SimilarityIndex<Record> index = SimilarityIndex.Create(folder["records"], space);
        index.UpsertMany(Records(stored, space));
        Dictionary<string, Record> queries = Records(queried, space);

        // A threshold below the index's makes it scan.
        HashSet<(string, string)> found = Link(queries.Count, null);
        HashSet<(string, string)> blocked = Link(Scans, null), scanned = Link(Scans, new() { Threshold = Math.BitDecrement(space.Threshold) });
        double hits = found.Count(labels.Contains), f1 = 2 * hits / (found.Count + labels.Count);
        output.WriteLine($"Precision {hits / found.Count:F4}, recall {hits / labels.Count:F4}, F1 {f1:F4}; blocking found {blocked.Count} of {scanned.Count}.");
        Assert.InRange(f1, leastF1, 1);
        Assert.Subset(scanned, blocked);
        Assert.InRange(blocked.Count / (double)scanned.Count, 0.995, 1);

        HashSet<(string, string)> Link(int count, QueryOptions options) =>
        [
            .. from query in queries.Keys.Zip(index.QueryMany(queries.Values.Take(count), options))
               from match in query.Second
               where match.Score >= space.Threshold && (queried != stored || match.Key != query.First)
               select (query.First, match.Key),
        ];
    }
}
