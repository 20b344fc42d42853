using LshIndex.Benchmarks.Baselines;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Spaces;

namespace LshIndex.Benchmarks.Scale;

internal sealed record BuiltIndex(string Path, double Seconds, double SketchingSeconds, QueryCost? UnsettledQueries, double SettleSeconds);

internal sealed record BuiltDatabase(double Seconds, long Bytes, QueryCost Queries);

/// <summary>The start of a corpus, and what sections share of it. Each part is made and timed once, when first asked for.</summary>
internal sealed class TextFixture(TextCorpus corpus, int count, string parent, int freshQueries = TextFixture.FreshQueries) : IDisposable
{
    /// <summary>Enough to touch nearly every page of the bucket maps of ten million items.</summary>
    public const int FreshQueries = 50_000;

    private const int MostItemsBuiltThrice = 2_000_000;

    private readonly ScratchFolder _folder = new(parent);

    public TextCorpus Corpus => corpus;

    public int Count => count;

    public Space<string> Space { get; } = LshIndex.Space.Text(corpus.Threshold);

    public Scheme<string> Scheme => (Scheme<string>)Space.Scheme;

    public string File => field ??= WriteFile();

    public IEnumerable<KeyValuePair<string, string>> Items => TextFile.Read(File);

    public Workload<string> Workload => field ??= corpus.Queries(count, freshQueries);

    /// <summary>Closed and settled. A section must not write to it.</summary>
    public BuiltIndex Index => field ??= BuildIndex();

    public QueryCost Queries => field ??= MeasureQueries(Index.Path);

    public BuiltDatabase Sqlite => field ??= BuildSqlite();

    /// <summary>Items a second in the bulk ingest.</summary>
    public double Rate => count / Index.Seconds;

    public SimilarityIndex<string> Open() => SimilarityIndex.Open<string>(Index.Path);

    public QueryCost MeasureQueries(string path)
    {
        using SimilarityIndex<string> index = SimilarityIndex.OpenRead<string>(path);
        return QueryCost.Warm(index, Workload);
    }

    /// <summary>Frees the disk of the index. Its figures remain.</summary>
    public void DeleteIndex() => Directory.Delete(Index.Path, recursive: true);

    public void Dispose() => _folder.Dispose();

    private string WriteFile()
    {
        TextFile.Write(_folder["texts"], corpus.First(count));
        return _folder["texts"];
    }

    private BuiltIndex BuildIndex()
    {
        string path = _folder["index"];
        Indexes.WarmUpBuilding(path, Space, Items);

        // Each build is followed by its own baseline, since the speed of a shared machine drifts.
        (double Seconds, double Alone)[] rounds = [.. Enumerable.Range(0, count <= MostItemsBuiltThrice ? 3 : 1).Select(_ => (Rebuild(), SketchingAlone.Seconds(Scheme, Items)))];
        (double seconds, double alone) = rounds.OrderBy(round => round.Seconds / round.Alone).ElementAt(rounds.Length / 2);
        QueryCost? unsettled = count <= MostItemsBuiltThrice ? MeasureQueries(path) : null;
        return new(path, seconds, alone, unsettled, Indexes.Settle(path));

        double Rebuild()
        {
            if (Directory.Exists(path))
            {
                Directory.Delete(path, recursive: true);
            }

            return Indexes.Build(path, Space, Items);
        }
    }

    private BuiltDatabase BuildSqlite()
    {
        using var folder = new ScratchFolder(_folder.Root);
        SqliteStore.Build(folder["warm-up"], Scheme, Items.Take(20_000));
        double seconds = SqliteStore.Build(folder["database"], Scheme, Items);
        return new(seconds, ScratchFolder.BytesIn(folder.Root, "database*"), SqliteSearcher.Measure(folder["database"], Scheme, Workload));
    }
}
