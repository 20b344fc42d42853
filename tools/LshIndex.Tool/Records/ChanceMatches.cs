using LshIndex.Tool.Input;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;
using Row = System.Collections.Generic.IReadOnlyDictionary<string, string?>;

namespace LshIndex.Tool.Records;

/// <summary>
/// Warns when unrelated rows reach the threshold of the records space, by scoring random pairs of a run's rows.
/// </summary>
internal sealed class ChanceMatches
{
    private const int SampleSize = 2000, LeastHits = 5;

    // Random pairs include true duplicates. Those score high, and an average row has few.
    private const double WeakMatchesARow = 0.1, MatchesARow = 20;

    private readonly Space<Row> _space;
    private readonly List<Row> _sample = [];
    private readonly Random _random = new(1);
    private long _rows;

    private ChanceMatches(Space<Row> space) => _space = space;

    /// <summary>Null for other spaces.</summary>
    public static ChanceMatches? For(Space space) => space.Name == "records" ? new((Space<Row>)space) : null;

    public static void WarnOf(SimilarityIndex index, Messages messages)
    {
        if (For(index.Space) is not { } check)
        {
            return;
        }

        var records = (SimilarityIndex<Row>)index;
        check._rows = index.Count;
        long stride = (check._rows / SampleSize) + 1;
        foreach (string key in index.Keys.Where((_, number) => number % stride == 0))
        {
            check._sample.AddRange(records.TryGet(key, out Row? row) ? [row] : []);
        }

        check.Warn(messages);
    }

    /// <summary>Passes the records on, keeping an even sample of them.</summary>
    public IEnumerable<InputRecord> Watch(IEnumerable<InputRecord> records)
    {
        foreach (InputRecord record in records)
        {
            if (_rows++ < SampleSize)
            {
                _sample.Add((Row)record.Item);
            }
            else if (_random.NextInt64(_rows) is < SampleSize and long place)
            {
                _sample[(int)place] = (Row)record.Item;
            }

            yield return record;
        }
    }

    public void Warn(Messages messages)
    {
        double[] scores = _space.ScoreRandomPairs(_sample);
        double[] hits = Array.FindAll(scores, score => score >= _space.Threshold);
        bool areWeak = 2 * hits.Count(score => score < (1 + _space.Threshold) / 2) > hits.Length;
        double share = (double)hits.Length / scores.Length;
        if (hits.Length >= LeastHits && share * _rows >= (areWeak ? WeakMatchesARow : MatchesARow))
        {
            messages.Say($"warning: {Scores.Percent(share)} of {scores.Length:N0} random pairs of rows reach the threshold "
                + $"{_space.Threshold}, so unrelated rows probably match. Raise it, or let the weights be learned: "
                + "dedup without --threshold and weights, or --space entities.");
        }
    }
}
