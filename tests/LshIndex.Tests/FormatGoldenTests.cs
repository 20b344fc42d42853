using System.IO.Compression;
using System.Text.Json;
using Microsoft.Extensions.Time.Testing;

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
        ["text-2"] = For(SpaceCases.Text with
        {
            Space = Space.Text(0.7, options: new() { SameNumbers = true, Boilerplate = "Grüße, 0800 100" }),
            Make = (family, own) => $"Straße ΟΔΟΣ 東\n京 ملی -{own.Next(2)}.5² {SpaceCases.Text.Make(family, own)}\nGRÜSSE 0800-100",
        }),
        ["records-2"] = For(SpaceCases.Records with
        {
            Space = Space.Records([new("a", 2), new("b", 1, FieldKind.Exact), new("c")], options: new() { MissingValues = ["tbd"] }),
            Make = (family, own) => new Dictionary<string, string>(SpaceCases.Records.Make(family, own)) { ["b"] = own.GetItems(["TBD", "-1.5", "1.5"], 1)[0] },
        }),
        ["passages-2"] = For(SpaceCases.Passages),
        ["entities-2"] = (test, archive) => For(Spaces.EntityContractTests.Case)(test, archive),
        ["scopes-and-ages-2"] = For(SpaceCases.Text with { Space = Space.Text(0.7, options: new() { ScopeSeparator = "/", MaxAge = TimeSpan.FromDays(1) }) }),
        ["set-2"] = For(With(SpaceCases.Set, ("scope-separator", "::"), ("max-age", "90s"))),
        ["bag-2"] = For(With(SpaceCases.Bag, ("scope-separator", "/"))),
        ["cosine-2"] = For(With(SpaceCases.Cosine, ("scope-separator", "/"), ("max-age", "7d"))),
        ["cosine-scan-2"] = For(With(SpaceCases.Cosine, ("scan", "true"))),
        ["euclidean-2"] = For(With(SpaceCases.Euclidean, ("scan", "true"), ("scope-separator", "/"))),
        ["manhattan-2"] = For(With(SpaceCases.Manhattan, ("max-age", "12h"))),
        ["hamming-2"] = For(With(SpaceCases.Hamming, ("scope-separator", "/"))),
        ["edit-2"] = For(With(SpaceCases.Edit, ("same-numbers", "true")) with
        {
            Make = (family, own) => $"{SpaceCases.Edit.Make(family, own)} {own.Next(2)}",
        }),
        ["passages-tuned-2"] = For(With(
            SpaceCases.Passages, ("min-words", "8"), ("crowd-limit", "2"), ("boilerplate", "Answer in your own words."),
            ("folding", "keep-case"), ("scope-separator", "/")) with
        {
            Make = (family, own) => $"Answer in your own words.\n{SpaceCases.Passages.Make(family, own)}",
        }),
    };

    private static readonly string Folder = Path.Combine(Repository.Root, "tests", "LshIndex.Tests", "Fixtures");

    /// <summary>Items that have ages are written at the start of this clock.</summary>
    private static IndexOptions Clocked => new() { TimeProvider = new FakeTimeProvider() };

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
    public void A_stored_index_opens_and_gives_its_recorded_answers(int format, string name) =>
        Cases[name](this, Path.Combine(Folder, $"format-{format}", name + ".zip"));

    private static Action<FormatGoldenTests, string> For<T>(SpaceCase<T> space) => (test, archive) =>
    {
        if (!File.Exists(archive) && Environment.GetEnvironmentVariable("LSHINDEX_ADD_FIXTURES") is not null)
        {
            test.Record(space, archive);
        }

        test.Check(space.Space, archive);
    };

    private static SpaceCase<T> With<T>(SpaceCase<T> space, params (string Name, string Value)[] changes)
    {
        var settings = new Dictionary<string, string>(space.Space.Settings);
        Array.ForEach(changes, change => settings[change.Name] = change.Value);
        return space with { Space = (Space<T>)Space.FromSettings(settings) };
    }

    private static string Keyed(Space space, string key) => space.ScopeSeparator is null ? key : $"a{space.ScopeSeparator}{key}";

    private static Match[] Ask<T>(SimilarityIndex<T> index, T item) => [.. index.Query(item, new() { Scope = index.Space.ScopeOf(Keyed(index.Space, "")) })];

    private static void AssertAnswers<T>(Recording<T> recorded, SimilarityIndex<T> index)
    {
        Assert.Equal(recorded.Items.Keys, index.Keys);
        if (index.Space.ScoresAreExact)
        {
            Assert.All(index, item => Assert.True(JsonElement.DeepEquals(JsonSerializer.SerializeToElement(recorded.Items[item.Key]), JsonSerializer.SerializeToElement(item.Value))));
        }

        Assert.All(recorded.Queries, query => Assert.Equal(query.Matches, Ask(index, query.Item), (a, b) => a.Key == b.Key && Math.Abs(a.Score - b.Score) < 1e-9));
    }

    private void Check<T>(Space<T> space, string archive)
    {
        ZipFile.ExtractToDirectory(archive, PathOf("stored"));
        string path = Path.Combine(PathOf("stored"), "index.lsh");
        var recorded = JsonSerializer.Deserialize<Recording<T>>(File.ReadAllText(Path.Combine(PathOf("stored"), "answers.json")));
        Assert.InRange(recorded.Queries.Sum(query => query.Matches.Length), recorded.Queries.Length, 1000);

        // Verifying derives every bucket key again, and so shows that the stored maps are still the ones that queries look in.
        Assert.True(SimilarityIndex.Verify(path) is { IsIntact: true, Notes: [] });
        using var index = SimilarityIndex.OpenOrCreate(path, space, Clocked);
        Assert.Equal(3, index.GetStatistics().Segments);
        AssertAnswers(recorded, index);
        index.Upsert(Keyed(space, "new"), recorded.Queries[0].Item);
        index.Delete(Keyed(space, "new"));
        index.Compact();
        AssertAnswers(recorded, index);
        ((FakeTimeProvider)index.Core.Options.TimeProvider).Advance(space.MaxAge ?? TimeSpan.Zero);
        Assert.Equal(space.MaxAge is null, index.Count > 0);
    }

    /// <summary>Two sealed segments and an active one, with replacements and deletes in and across them.</summary>
    private void Record<T>(SpaceCase<T> space, string archive)
    {
        string path = Path.Combine(PathOf("new"), "index.lsh");
        OrderedDictionary<string, T> items = [];
        for (int part = 0; part < 3; part++)
        {
            using var index = SimilarityIndex.OpenOrCreate(path, space.Space, Clocked with { AutoCompact = false, SegmentSize = part < 2 ? 16 << 10 : 128 << 20 });
            var batch = new WriteBatch<T>();
            foreach ((string name, T item) in space.Items(16, first: 16 * part).Append(new($"k{part}", space.Item(20 + part))))
            {
                string key = Keyed(space.Space, name);
                batch.Upsert(key, item);
                items.Remove(key);
                items.Add(key, item);
            }

            batch.Delete(Keyed(space.Space, $"k{5 + (9 * part)}"));
            items.Remove(Keyed(space.Space, $"k{5 + (9 * part)}"));
            index.Write(batch);
        }

        using (var index = SimilarityIndex.OpenRead<T>(path, Clocked))
        {
            var recording = new Recording<T>(items, [.. space.Items(52).Select(query => new RecordedQuery<T>(query.Value, Ask(index, query.Value)))]);
            File.WriteAllText(Path.Combine(PathOf("new"), "answers.json"), JsonSerializer.Serialize(recording));
        }

        Directory.CreateDirectory(Path.GetDirectoryName(archive));
        ZipFile.CreateFromDirectory(PathOf("new"), archive, CompressionLevel.SmallestSize, includeBaseDirectory: false);
    }

    private sealed record Recording<T>(OrderedDictionary<string, T> Items, RecordedQuery<T>[] Queries);

    private sealed record RecordedQuery<T>(T Item, Match[] Matches);
}
