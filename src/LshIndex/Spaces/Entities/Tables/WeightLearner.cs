using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Learns <see cref="Weights"/> without labels. Plain duplicates are the first matches; each round counts how the matches so far
/// agree, and weighs every pair again. Left alone, that drifts to whatever is alike, so the matches must stay in proportion to
/// the plain duplicates.
/// </summary>
internal sealed class WeightLearner
{
    public const int Passes = 2;
    public const int LeastRecords = 50;

    private const int Rounds = 3;

    // How many pairs the assumed shares count for.
    private const double AssumedMatches = 10, AssumedRandomPairs = 5;

    // By level: the shares of matches, and of random pairs, that are assumed before any are seen.
    private static readonly double[] OfMatches = [0.03, 0.03, 0.03, 0.03, 0.02, 0.06, 0.08, 0.12, 0.6];
    private static readonly double[] OfRandomPairs = [0.8, 0.08, 0.04, 0.02, 0.01, 0.01, 0.01, 0.01, 0.02];

    private readonly ProfiledTable _table;
    private readonly PairSample[] _neighbours;
    private readonly double[][] _random;
    private readonly bool[] _separates;

    // By sampled row and neighbour: the chance of a match.
    private readonly double[][] _chances;

    private WeightLearner(ProfiledTable table, PairSample[] neighbours, PairSample[] random)
    {
        (_table, _neighbours) = (table, neighbours);
        _separates = SeparatingFields.Find(table, neighbours);
        _random = Shares(random, (_, _) => 1, OfRandomPairs, AssumedRandomPairs);
        _chances = Array.ConvertAll(neighbours, sample => new double[sample.Count]);
    }

    public static Weights Unlearned(int fields, int records) =>
        new(
            [.. Enumerable.Repeat(WeightsOf(OfMatches, OfRandomPairs, separates: false), fields)],
            Prior: (float)-PortableMath.Log(records + 10), Caution: 0, IsLearned: false);

    public static EntityModel Learn(ProfiledTable table, Neighbours neighbours, ulong seed, TablePasses passes)
    {
        var learner = new WeightLearner(
            table, PairSample.OfNeighbours(table, neighbours, passes), PairSample.OfRandomPairs(table, seed, passes));
        int records = table.Folded.RowOf.Count;
        Weights weights = Unlearned(table.Fields, records);
        FieldWeights[] separating = [.. weights.Fields.Select((field, i) => field with { Separates = learner._separates[i] })];
        weights = weights with { Fields = separating };
        bool[] hasPlain = learner.StartFromPlainDuplicates(weights);
        if (table.Rows < LeastRecords)
        {
            return new EntityModel(table.Vocabulary, Unlearned(table.Fields, records), records, Share(hasPlain));
        }

        for (int round = 0; round < Rounds; round++)
        {
            passes.Cancellation.ThrowIfCancellationRequested();
            weights = learner.Fit();
            weights = weights with { Caution = learner.CautionFor(weights, hasPlain) };
            learner.Reweigh(pair => Odds.Chance(weights.Weigh(pair).Log));
        }

        return new EntityModel(table.Vocabulary, weights, records, Share(hasPlain));
    }

    private static float Share(bool[] flags) => flags.AsSpan().Count(true) / (float)Math.Max(1, flags.Length);

    private static FieldWeights WeightsOf(double[] matches, double[] random, bool separates) => new(
        [.. Enumerable.Range(0, (int)Level.Equal).Select(level => (float)PortableMath.Log(matches[level] / random[level]))],
        (float)PortableMath.Log(matches[(int)Level.Equal]),
        Independence: 1,
        separates);

    /// <returns>By sampled row, whether it has one.</returns>
    private bool[] StartFromPlainDuplicates(Weights weights)
    {
        Reweigh(pair => pair.Likeness >= Likeness.Plain && !weights.Separate(pair.Fields) ? 1 : 0);
        return Array.ConvertAll(_chances, chances => chances.Contains(1));
    }

    private void Reweigh(Func<PairComparison, double> chanceOf)
    {
        for (int row = 0; row < _chances.Length; row++)
        {
            for (int i = 0; i < _chances[row].Length; i++)
            {
                _chances[row][i] = chanceOf(_neighbours[row][i]);
            }
        }
    }

    private Weights Fit()
    {
        // Each row has one vote, so that a few large groups do not decide what matches look like.
        double[] matches = Array.ConvertAll(_chances, chances => chances.Sum());
        double[][] shares = Shares(
            _neighbours, (row, i) => _chances[row][i] / Math.Max(1, matches[row]), OfMatches, AssumedMatches);
        FieldWeights[] fields = [.. shares.Select((share, field) => WeightsOf(share, _random[field], _separates[field]))];
        var independence = new FieldIndependence(fields);
        for (int row = 0; row < _chances.Length; row++)
        {
            for (int i = 0; i < _chances[row].Length; i++)
            {
                independence.Add(_neighbours[row][i].Fields, 1 - _chances[row][i]);
            }
        }

        double prior = PortableMath.Log((matches.Sum() + 2) / _neighbours.Length / _table.Rows);
        FieldWeights[] discounted = [.. fields.Select((field, i) => field with { Independence = independence.Of(i) })];
        return new Weights(discounted, (float)prior, Caution: 0, IsLearned: true);
    }

    /// <summary>
    /// The least caution at which the rows whose only matches are loose number at most half of those with a plain duplicate,
    /// or more where most rows have one.
    /// </summary>
    private float CautionFor(Weights weights, bool[] hasPlain)
    {
        double[] loose = [.. _neighbours.Where((_, row) => !hasPlain[row]).Select(BestOdds).OrderDescending()];
        int allowed = (int)((hasPlain.Length - loose.Length) * (0.5 + (2 * Share(hasPlain))));
        return allowed < loose.Length && loose[allowed] > 0 ? (float)(loose[allowed] + 0.01) : 0;

        double BestOdds(PairSample sample) =>
            Enumerable.Range(0, sample.Count).Select(i => weights.Weigh(sample[i]).Log).DefaultIfEmpty().Max();
    }

    /// <summary>By field and level: its share among the pairs that have the field.</summary>
    private double[][] Shares(PairSample[] samples, Func<int, int, double> weightOf, double[] assumed, double assumedPairs)
    {
        IEnumerable<double> start = assumed.Select(share => share * assumedPairs).Append(0);
        double[][] counts = [.. Enumerable.Range(0, _table.Fields).Select(_ => start.ToArray())];
        for (int row = 0; row < samples.Length; row++)
        {
            for (int i = 0; i < samples[row].Count; i++)
            {
                double weight = weightOf(row, i);
                ReadOnlySpan<FieldComparison> fields = samples[row][i].Fields;
                for (int field = 0; field < fields.Length; field++)
                {
                    counts[field][(int)fields[field].Level] += weight;
                }
            }
        }

        IEnumerable<double[]> withoutMissing = counts.Select(levels => levels[..(int)Level.Missing]);
        return [.. withoutMissing.Select(present => Array.ConvertAll(present, count => count / present.Sum()))];
    }
}
