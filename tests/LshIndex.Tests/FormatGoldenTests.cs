using System.IO.Compression;
using System.Text.Json;

namespace LshIndex.Tests;

/// <summary>
/// Indexes stored by earlier releases must open, whole, and give the answers recorded with them. A fixture is never rewritten.
/// To add those of a new format or space, run this with LSHINDEX_ADD_FIXTURES set. Names of format 2 end in -2.
/// </summary>
public sealed class FormatGoldenTests : IndexTest
{
    private static readonly SpaceOptions NoContent = new() { StoreContent = false };

    private static readonly Dictionary<string, Action<FormatGoldenTests, string>> Cases = new()
    {
        ["text"] = For(SpaceCases.Text with { Space = Space.Text() }),
        ["text-words"] = For(SpaceCases.Text with
        {
            Space = Space.Text(0.7, Shingle.Words(2), TextFolding.StripAccents | TextFolding.KeepCase, new() { Seed = 5 }),
            Make = (family, own) => "Ça ﬁt 東京 한국어, " + SpaceCases.Text.Make(family, own),
        }),
        ["text-no-content"] = For(SpaceCases.Text with { Space = Space.Text(options: NoContent) }),
        ["set"] = For(SpaceCases.Set),
        ["bag"] = For(SpaceCases.Bag),
        ["cosine"] = For(SpaceCases.Cosine),
        ["cosine-no-content"] = For(SpaceCases.Cosine with { Space = Space.Cosine(24, signHyperplanes: true, options: NoContent) }),
        ["euclidean"] = For(SpaceCases.Euclidean),
        ["manhattan"] = For(SpaceCases.Manhattan),
        ["hamming"] = For(SpaceCases.Hamming),
        ["edit"] = For(SpaceCases.Edit),
        ["records"] = For(SpaceCases.Records with { Space = Space.Records([new("a", 2), new("b", 1, FieldKind.Exact), new("c")]) }),
    };

    private static readonly string Folder = Path.Combine(Repository.Root, "tests", "LshIndex.Tests", "Fixtures");

    public static TheoryData<int, string> Fixtures()
    {
        var fixtures = new TheoryData<int, string>();
        foreach (string name in Cases.Keys)
        {
            fixtures.Add(name.EndsWith("-2", StringComparison.Ordinal) ? 2 : 1, name);
        }

        return fixtures;
    }

    [Theory]
    [MemberData(nameof(Fixtures))]
    public void A_stored_index_opens_and_gives_its_recorded_answers(int format, string name) => Cases[name](this, Path.Combine(Folder, $"format-{format}", name + ".zip"));

    private static Action<FormatGoldenTests, string> For<T>(SpaceCase<T> space) => (test, archive) =>
    {
        if (!File.Exists(archive) && Environment.GetEnvironmentVariable("LSHINDEX_ADD_FIXTURES") is not null)
        {
            test.Record(space, archive);
        }

        test.Check(space.Space, archive);
    };

    private static void AssertAnswers<T>(Recording<T> recorded, SimilarityIndex<T> index)
    {
        Assert.Equal(recorded.Items.Keys, index.Keys);
        if (index.Space.ScoresAreExact)
        {
            Assert.All(index, item => Assert.True(JsonElement.DeepEquals(JsonSerializer.SerializeToElement(recorded.Items[item.Key]), JsonSerializer.SerializeToElement(item.Value))));
        }

        Assert.All(recorded.Queries, query => Assert.Equal(query.Matches, index.Query(query.Item), (a, b) => a.Key == b.Key && Math.Abs(a.Score - b.Score) < 1e-9));
    }

    private void Check<T>(Space<T> space, string archive)
    {
        ZipFile.ExtractToDirectory(archive, PathOf("stored"));
        string path = Path.Combine(PathOf("stored"), "index.lsh");
        var recorded = JsonSerializer.Deserialize<Recording<T>>(File.ReadAllText(Path.Combine(PathOf("stored"), "answers.json")));
        Assert.InRange(recorded.Queries.Sum(query => query.Matches.Length), recorded.Queries.Length, 1000);

        // Verifying derives every bucket key again, and so shows that the stored maps are still the ones that queries look in.
        Assert.True(SimilarityIndex.Verify(path) is { IsIntact: true, Notes: [] });
        using var index = SimilarityIndex.OpenOrCreate(path, space);
        Assert.Equal(3, index.GetStatistics().Segments);
        AssertAnswers(recorded, index);
        index.Upsert("new", recorded.Queries[0].Item);
        index.Delete("new");
        index.Compact();
        AssertAnswers(recorded, index);
    }

    /// <summary>Two sealed segments and an active one, with replacements and deletes in and across them.</summary>
    private void Record<T>(SpaceCase<T> space, string archive)
    {
        string path = Path.Combine(PathOf("new"), "index.lsh");
        OrderedDictionary<string, T> items = [];
        for (int part = 0; part < 3; part++)
        {
            using var index = SimilarityIndex.OpenOrCreate(path, space.Space, new() { AutoCompact = false, SegmentSize = part < 2 ? 16 << 10 : 128 << 20 });
            var batch = new WriteBatch<T>();
            foreach ((string key, T item) in space.Items(16, first: 16 * part).Append(new($"k{part}", space.Item(20 + part))))
            {
                batch.Upsert(key, item);
                items.Remove(key);
                items.Add(key, item);
            }

            batch.Delete($"k{5 + (9 * part)}");
            items.Remove($"k{5 + (9 * part)}");
            index.Write(batch);
        }

        using (var index = SimilarityIndex.OpenRead<T>(path))
        {
            var recording = new Recording<T>(items, [.. space.Items(52).Select(query => new RecordedQuery<T>(query.Value, [.. index.Query(query.Value)]))]);
            File.WriteAllText(Path.Combine(PathOf("new"), "answers.json"), JsonSerializer.Serialize(recording));
        }

        Directory.CreateDirectory(Path.GetDirectoryName(archive));
        ZipFile.CreateFromDirectory(PathOf("new"), archive, CompressionLevel.SmallestSize, includeBaseDirectory: false);
    }

    private sealed record Recording<T>(OrderedDictionary<string, T> Items, RecordedQuery<T>[] Queries);

    private sealed record RecordedQuery<T>(T Item, Match[] Matches);
}
