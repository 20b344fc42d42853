using LshIndex.Engine;
using LshIndex.Tests.Faults;
using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

public sealed class EntityIndexTests : IndexTest
{
    private static readonly Space<Record> Unlearned = Space.Entities(People.Fields);
    private static readonly Space<Record> Learned = Unlearned.Learn(People.Table(300, mostCopies: 2, first: 50_000).Select(row => row.Value));

    [Fact]
    public void A_model_from_a_sample_serves_other_records_one_at_a_time_and_scores_do_not_drift()
    {
        KeyValuePair<string, Record>[] table = People.Table(1500, mostCopies: 2);
        Record query = People.Person(-7).With("born", "1900-01-01");
        using var index = SimilarityIndex.Create(IndexPath, Learned, Relaxed);
        index.Upsert("-7.0", People.Person(-7));
        Match before = Assert.Single(index.Query(query));

        AddResult[] duplicates = [.. table.Select(row => index.AddIfUnique(row.Key, row.Value)).Where(result => !result.Added)];

        Assert.InRange(duplicates.Count(result => People.EntityOf(result.Key) != People.EntityOf(result.DuplicateOf)), 0, 3);
        Assert.InRange(duplicates.Length, 0.95 * (table.Length - 1500), table.Length - 1497);
        Assert.Equal([before], index.Query(query));
    }

    [Fact]
    public void An_index_keeps_its_model_until_a_rebuild_learns_anew()
    {
        KeyValuePair<string, Record>[] table = People.Table(100, mostCopies: 2);
        Space<Record> other = Unlearned.Learn(table.Select(row => row.Value));
        SimilarityIndex.Create(IndexPath, Learned).Dispose();

        using var index = SimilarityIndex.OpenOrCreate(IndexPath, other, Relaxed);
        index.UpsertMany(table);
        index.Rebuild(PathOf("rebuilt"), Unlearned);
        SimilarityIndex.Merge(PathOf("merged"), [IndexPath, PathOf("rebuilt")], MergeConflict.Last);

        using SimilarityIndex rebuilt = SimilarityIndex.OpenRead(PathOf("rebuilt")), merged = SimilarityIndex.OpenRead(PathOf("merged"));
        Assert.NotEqual(Learned.Settings["model"], other.Settings["model"]);
        Assert.Equal(Learned.Settings, index.Space.Settings);
        Assert.Equal(other.Settings, rebuilt.Space.Settings);
        Assert.Equal(index.Pairs(), merged.Pairs());
    }

    [Fact]
    public void The_index_agrees_with_a_dictionary_and_a_comparison_of_every_record()
    {
        var random = new Random(1);
        Dictionary<string, Record> model = [];
        var index = SimilarityIndex.Create(IndexPath, Learned, SmallSegments with { SegmentSize = 32 << 10 });
        for (int step = 0; step < 400; step++)
        {
            (string key, Record record) = People.Row($"k{random.Next(40)}", People.Spoil(People.Person(random.Next(25)), random, errors: 3));
            switch (random.Next(20))
            {
                case < 8:
                    index.Upsert(key, model[key] = record);
                    break;
                case < 11:
                    Assert.Equal(model.Remove(key), index.Delete(key));
                    break;
                case < 14:
                    Assert.Equal(!model.ContainsKey(key) && Matches(record).Length == 0 && model.TryAdd(key, record), index.AddIfUnique(key, record).Added);
                    break;
                case < 19:
                    Assert.Equal(Matches(record), index.Query(record));
                    break;
                default:
                    index.Compact();
                    index.Dispose();
                    index = SimilarityIndex.OpenOrCreate(IndexPath, Unlearned, SmallSegments with { SegmentSize = 32 << 10 });
                    break;
            }
        }

        index.Dispose();

        Match[] Matches(Record query) =>
        [
            .. model.Select(item => new Match(item.Key, Learned.Explain(query, item.Value).Score)).Where(match => match.Score >= Learned.Threshold)
                .OrderByDescending(match => match.Score).ThenBy(match => match.Key, StringComparer.Ordinal),
        ];
    }

    [Fact]
    public void No_failed_call_or_power_cut_loses_the_model_or_an_acknowledged_record()
    {
        var options = new IndexOptions { SegmentSize = 1 << 10, AutoCompact = false };
        KeyValuePair<string, Record>[] table = People.Table(2, mostCopies: 0);
        int failAt = 0;
        for (int calls = int.MaxValue; calls >= failAt;)
        {
            (SimulatedDisk disk, int acknowledged) = (new(), 0);
            (calls, failAt) = (0, failAt + 1);
            disk.BeforeCall = (call, path) => _ = Interlocked.Increment(ref calls) < failAt ? 0 : throw new IOException("Input/output error");
            LshIndex.Storage.IndexFolder.BestEffort(() =>
            {
                using SimilarityIndex<Record> index = Open(disk, Learned);
                for (; acknowledged < table.Length; acknowledged++)
                {
                    index.Upsert(table[acknowledged].Key, table[acknowledged].Value);
                }

                index.Compact();
            });

            using SimilarityIndex<Record> recovered = Open(disk.AfterPowerCut(new Random(failAt)), Unlearned);
            Assert.True(acknowledged == 0 || recovered.Space.Settings["model"] == Learned.Settings["model"]);
            Assert.All(table[..acknowledged], row => Assert.Equal([new Match(row.Key, 1)], recovered.Query(row.Value)));
        }

        Assert.InRange(failAt, 30, 2000);

        SimilarityIndex<Record> Open(SimulatedDisk disk, Space space) =>
            (SimilarityIndex<Record>)SimilarityIndex.Wrap(OpenIndex.OpenOrCreate(Lifetime.FolderOn(disk), space.Scheme, options));
    }
}
