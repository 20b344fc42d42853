using System.Collections.Concurrent;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Kinds;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Tune;

/// <summary>Puts a sample into a temporary index, and compares that index's answers with those of a full scan.</summary>
internal sealed class Trial
{
    /// <summary>Querying stops after this long, with the items taken in a random order.</summary>
    public static readonly TimeSpan UsualTime = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private long _selfMatches;

    private Trial()
    {
    }

    public long Queries { get; private set; }

    /// <summary>The pairs that match, each counted when its earlier item is the query.</summary>
    public long TruePairs { get; private set; }

    /// <summary>The true pairs with a perfect score, which no banding can miss.</summary>
    public long IdenticalPairs { get; private set; }

    public long FoundPairs { get; private set; }

    /// <summary>The pairs returned that do not match. Only estimated scores give any.</summary>
    public long FalsePairs { get; private set; }

    public double? Recall => TruePairs > 0 ? (double)FoundPairs / TruePairs : null;

    /// <summary>The other items whose signatures an average query checked.</summary>
    public double CandidatesPerQuery { get; private set; }

    /// <summary>False for passages, which have a guarantee in place of a recall, and no scan to compare with.</summary>
    public bool MeasuresRecall { get; private init; }

    public Footprint Footprint { get; private set; }

    public static Trial Run(Sample sample, ItemSpace space, TimeSpan time, Session session)
    {
        using Scratch scratch = Scratch.CreateFolder(session);
        using SimilarityIndex index = Create("index", space.Space);
        var trial = new Trial
        {
            Footprint = Footprint.OfFilling(index, () => Fill(index), session.Cancellation),
            MeasuresRecall = SpaceKind.Of(space.Space).FindsByChance,
        };

        // The exact answer needs the items, and scans are counted apart from the queries under trial.
        using SimilarityIndex exact = Create("exact", Space.FromSettings(new Dictionary<string, string>(space.Space.Settings) { ["content"] = "true" }));
        if (trial.MeasuresRecall)
        {
            Fill(exact);
        }

        using var progress = new ProgressBar(session, "Measuring", () => new Advance(trial.Queries, null));
        long started = session.Clock.GetTimestamp();
        var options = new ParallelOptions { CancellationToken = session.Cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.ForEach(Partitioner.Create(sample.ShuffledPositions(), EnumerablePartitionerOptions.NoBuffering), options, (position, loop) =>
        {
            InputRecord query = sample.Records[position];
            Match[] truth = trial.MeasuresRecall ? TrueMatches(exact, space, query.Item, position) : [];
            trial.Count(query.Key, space.Query(index, query.Item, null), truth, space.Space);
            if (session.Clock.GetElapsedTime(started) > time)
            {
                loop.Stop();
            }
        });
        trial.CandidatesPerQuery = (double)(index.GetStatistics().Candidates - trial._selfMatches) / trial.Queries;
        return trial;

        SimilarityIndex Create(string name, Space settings) => SimilarityIndex.Create(
            Path.Combine(scratch.Path, name), settings, new IndexOptions { Durability = Durability.Relaxed, SegmentSize = 1 << 30, AutoCompact = false });

        void Fill(SimilarityIndex target)
        {
            using var filling = new ProgressBar(session, "Indexing");
            space.UpsertMany(target, sample.Records, session.Cancellation);
        }
    }

    // A threshold looser than the index's own, by however little, makes it scan and leave its bands aside.
    private static Match[] TrueMatches(SimilarityIndex exact, ItemSpace items, object item, int position)
    {
        Space space = exact.Space;
        var scan = new QueryOptions
        {
            Threshold = space.Bands == 0 ? null
                : Scores.AreWhole(space) ? space.Threshold + 1
                : space.IsDistance ? Math.BitIncrement(space.Threshold)
                : Math.BitDecrement(space.Threshold),
            KeyFilter = key => Sample.PositionOf(key) > position,
        };
        return [.. items.Query(exact, item, scan).Where(match => Scores.Meets(space, match.Score))];
    }

    private void Count(string query, IReadOnlyList<Match> answer, Match[] truth, Space space)
    {
        int position = Sample.PositionOf(query);
        HashSet<string> returned = [.. answer.Select(match => match.Key).Where(key => Sample.PositionOf(key) > position)];
        int found = truth.Count(match => returned.Contains(match.Key));
        lock (_lock)
        {
            Queries++;
            TruePairs += truth.Length;
            IdenticalPairs += truth.Count(match => match.Score == Scores.Perfect(space));
            FoundPairs += found;
            FalsePairs += returned.Count - found;
            _selfMatches += answer.Count(match => match.Key == query);
        }
    }
}
