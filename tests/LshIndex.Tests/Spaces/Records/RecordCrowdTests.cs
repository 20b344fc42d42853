using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

/// <summary>Values that many records share must cost little, and hide no real duplicate.</summary>
public sealed class RecordCrowdTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Random _random = new(8);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Values_that_every_record_shares_bring_no_candidates()
    {
        Space<Record> space = Space.Records([new("name", 4), new("country"), new("status", 1, FieldKind.Exact)], 0.8);
        string[] names = [.. Enumerable.Range(0, 20_000).Select(_ => Word(14))];
        using SimilarityIndex<Record> index = Fill(space, names.Select(Customer));
        for (int i = 0; i < 200; i++)
        {
            Assert.Equal($"{i}", Assert.Single(index.Query(Customer(names[i] + "x"))).Key);
        }

        // A shared first or last pair of letters brings about 30 each.
        Assert.InRange(index.GetStatistics().Candidates / 200, 1, 200);

        static Record Customer(string name) => new Dictionary<string, string> { ["name"] = name, ["country"] = "Australia", ["status"] = "active" };
    }

    [Fact]
    public void Identical_records_are_found_however_many_there_are()
    {
        Record record = new Dictionary<string, string> { ["name"] = "John Smith", ["city"] = "London" };
        using SimilarityIndex<Record> index = Fill(Space.Records([new("name"), new("city")]), Enumerable.Repeat(record, 3000));
        Assert.Equal(3000, index.Query(record).Count);
    }

    // With 30 values a field, single values are crowded. With 4, so is every pair of them.
    [Theory]
    [InlineData(30, 2)]
    [InlineData(4, 1)]
    public void Duplicates_made_of_common_values_are_found(int valuesPerField, int changedFields)
    {
        string[][] values = [.. Enumerable.Range(0, 8).Select(_ => Enumerable.Range(0, valuesPerField).Select(_ => Word(8)).ToArray())];
        Dictionary<string, string>[] records =
            [.. Enumerable.Range(0, 10_000).Select(_ => values.Index().ToDictionary(field => $"f{field.Index}", field => field.Item[_random.Next(valuesPerField)]))];
        using SimilarityIndex<Record> index = Fill(Space.Records(records[0].Keys.Select(name => new RecordField(name)), 0.7), records);
        for (int i = 0; i < 200; i++)
        {
            Dictionary<string, string> duplicate = new(records[i]);
            for (int change = 0; change < changedFields; change++)
            {
                duplicate[$"f{_random.Next(8)}"] = i % 2 == 0 ? null : Word(8);
            }

            Assert.Contains(index.Query(duplicate), match => match.Key == $"{i}");
        }
    }

    private string Word(int letters) => new(_random.GetItems<char>("abcdefghijklmnopqrstuvwxyz", letters));

    private SimilarityIndex<Record> Fill(Space<Record> space, IEnumerable<Record> records)
    {
        SimilarityIndex<Record> index = SimilarityIndex.Create(_folder["records"], space, new() { Durability = Durability.Relaxed });
        index.UpsertMany(records.Select((record, i) => KeyValuePair.Create($"{i}", record)));
        return index;
    }
}
