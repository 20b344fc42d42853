using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>The comparisons of one row with some others.</summary>
internal sealed class PairSample
{
    // Bounds the memory and time of learning, however many fields there are.
    private const int MostFieldComparisons = 6_000_000;
    private const int RandomPairs = 100_000, RandomPairsARow = 20;

    private readonly int _fieldCount;
    private readonly FieldComparison[] _fields;
    private readonly (float Cosine, Likeness Likeness)[] _wholes;

    private PairSample(ProfiledTable table, PairComparer comparer, int row, ReadOnlySpan<int> others)
    {
        _fieldCount = table.Fields;
        (_fields, _wholes) = (new FieldComparison[others.Length * _fieldCount], new (float, Likeness)[others.Length]);
        comparer.Hold(table[row]);
        for (int i = 0; i < others.Length; i++)
        {
            PairComparison pair = table.Compare(comparer, row, others[i]);
            pair.Fields.CopyTo(_fields.AsSpan(i * _fieldCount));
            _wholes[i] = (pair.Cosine, pair.Likeness);
        }
    }

    public int Count => _wholes.Length;

    public PairComparison this[int pair] =>
        new(_fields.AsSpan(pair * _fieldCount, _fieldCount), _wholes[pair].Cosine, _wholes[pair].Likeness);

    /// <summary>Evenly spaced rows, each with its neighbours. A row that several records share is its own neighbour.</summary>
    public static PairSample[] OfNeighbours(ProfiledTable table, Neighbours neighbours, TablePasses passes)
    {
        var samples = new PairSample[Math.Min(table.Rows, MostFieldComparisons / Neighbours.Most / Math.Max(table.Fields, 10))];
        passes.Run(samples.Length, () => new NeighbourScratch(table, neighbours), (scratch, i) =>
        {
            int row = (int)((long)i * table.Rows / samples.Length);
            ReadOnlySpan<int> others = scratch.Search.Of(row);
            bool isOwnNeighbour = table.Folded.HasCopies[row] && !table.IsSparse(row);
            samples[i] = new PairSample(table, scratch.Comparer, row, isOwnNeighbour ? [row, .. others] : others);
        });
        return samples;
    }

    /// <summary>None in a table that is too small to learn from.</summary>
    public static PairSample[] OfRandomPairs(ProfiledTable table, ulong seed, TablePasses passes)
    {
        long pairs = Math.Min(Math.Min(RandomPairs, MostFieldComparisons / table.Fields), 10L * table.Rows);
        var samples = new PairSample[table.Rows < WeightLearner.LeastRecords ? 0 : pairs / RandomPairsARow];
        passes.Run(samples.Length, () => new PairComparer(table.Vocabulary), (comparer, i) =>
        {
            var random = new SeededRandom(Mixer.Combine(seed, (ulong)i));
            int row = Draw(table.Rows);
            int[] others = [.. Enumerable.Range(0, RandomPairsARow).Select(_ => (row + 1 + Draw(table.Rows - 1)) % table.Rows)];
            samples[i] = new PairSample(table, comparer, row, others);

            int Draw(int below) => (int)(random.NextUInt64() % (ulong)below);
        });
        return samples;
    }
}
