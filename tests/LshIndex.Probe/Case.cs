namespace LshIndex.Probe;

/// <summary>A space with seeded items. Whatever it records must be the same, to the last bit, wherever it runs.</summary>
internal abstract class Case(string name)
{
    public string Name => name;

    /// <summary>Writes the index NAME, its frames as NAME.frames and its answers as NAME.answers.</summary>
    public abstract void Record(string folder);

    /// <summary>Requires a copy of a recorded index to give the recorded answers, before and after writing to it.</summary>
    public abstract void Open(string folder, string scratch);
}

/// <param name="name">Names its files.</param>
/// <param name="space">The space.</param>
/// <param name="make">Makes an item from the generator of its family of four, and its own, which only perturbs it.</param>
internal sealed class Case<T>(string name, Space<T> space, Func<Random, Random, T> make) : Case(name)
{
    private const int Asked = 8;

    public int Count { get; init; } = 60;

    /// <summary>Answers that only this case can give.</summary>
    public Func<SimilarityIndex<T>, IEnumerable<string>> MoreAnswers { get; init; } = _ => [];

    private bool HasScopes => space.Settings.ContainsKey("scope-separator");

    public override void Record(string folder)
    {
        string path = Path.Combine(folder, Name);
        var clock = new Clock();

        // The first parts are sealed as they close, and the last stays active.
        foreach (int[] part in Enumerable.Range(0, Count).Chunk((Count / 2) - 5))
        {
            IndexOptions options = Options(clock) with { SegmentSize = part.Length > 10 ? 4 << 10 : 128 << 20 };
            using SimilarityIndex<T> index = SimilarityIndex.OpenOrCreate(path, space, options);
            var batch = new WriteBatch<T>();
            Array.ForEach(part, number => batch.Upsert(Key(number), Item(number)));
            batch.Upsert(Key(part[0] / 2), Item(part[0] + 1));
            batch.Delete(Key((part[0] / 2) + 5));
            index.Write(batch);
            clock.Hours++;
        }

        File.WriteAllText(path + ".frames", string.Join('\n', Frames.Describe(path)));
        using SimilarityIndex<T> recorded = SimilarityIndex.OpenRead<T>(path, Options(new Clock { Hours = 3 }));
        Expect.That(recorded.GetStatistics().Segments > 1 && recorded.Pairs().Count() > 10);
        File.WriteAllText(path + ".answers", string.Join('\n', Answers(recorded)));
    }

    public override void Open(string folder, string scratch)
    {
        string path = Directory.CreateDirectory(Path.Combine(scratch, Name)).FullName;
        foreach (string file in Directory.GetFiles(Path.Combine(folder, Name)))
        {
            File.Copy(file, Path.Combine(path, Path.GetFileName(file)));
        }

        string[] expected = File.ReadAllLines(Path.Combine(folder, Name + ".answers"));
        Expect.Intact(path);
        using (SimilarityIndex<T> index = SimilarityIndex.OpenOrCreate(path, space, Options(new Clock { Hours = 3 })))
        {
            Expect.Same(expected, Answers(index));
            string original = Key(Count - 1), copy = original + " again";
            Expect.That(index.AddIfUnique(copy, Item(Count - 1)).DuplicateOf is not null);
            index.Upsert(copy, Item(Count - 1));
            Expect.That(index.QueryByKey(original).Any(match => match.Key == copy) && index.Delete(copy));
            index.Compact();
            Expect.That(QueryNewest(index).All(expected.Contains));
        }

        Expect.Intact(path);
    }

    private static IndexOptions Options(Clock clock) => new() { TimeProvider = clock, AutoCompact = false };

    // Under a scope separator, half of each family is in another scope.
    private static string Key(int number) => $"{"aabb"[number % 4]}/{number}";

    private static IEnumerable<string> QueryNewest(SimilarityIndex<T> index) =>
        index.Keys.TakeLast(2 * Asked).Select(key => $"key {key}: {Cases.Show(index.QueryByKey(key))}");

    private T Item(int number) => make(new Random(number / 4), new Random(~number));

    private IEnumerable<string> Answers(SimilarityIndex<T> index) =>
    [
        $"{index.Count} items, {index.Space.Bands} bands of {index.Space.Rows}",
        .. QueryNewest(index),
        .. Enumerable.Range(Count - Asked, Asked).Select(number => AskAboutNewCopy(index, number)),
        .. index.Pairs().Select(pair => $"pair {pair.A} {pair.B} {pair.Score}"),
        .. index.Clusters().Select(Cases.Show),
        .. MoreAnswers(index),
    ];

    private string AskAboutNewCopy(SimilarityIndex<T> index, int number)
    {
        T item = make(new Random(number / 4), new Random(Count + number));
        Explanation why = index.Explain(item, Item(number));
        string matches = HasScopes ? "" : $"{Cases.Show(index.Query(item))}; nearest {Cases.Show(index.Nearest(item, 3))}";
        return $"copy {number}: {why.Score} {why.Estimate} {why.SharedBands} {why.IsMatch} {why.IsFound}; {matches}";
    }

    private sealed class Clock : TimeProvider
    {
        public int Hours { get; set; }

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch.AddYears(55).AddHours(Hours);
    }
}
