namespace LshIndex.Benchmarks.Corpora;

/// <summary>An endless seeded sequence of items, shaped as <see cref="Planting"/> says. Thread-safe.</summary>
internal abstract class Corpus<T>
{
    public abstract double Threshold { get; }

    public T this[int number] => Planting.IsPlanted(number) ? Copy(Original(Planting.OriginalOf(number)), number) : Original(number);

    /// <summary>Makes numbered things on all cores, a block at a time, and yields them in order.</summary>
    public static IEnumerable<TMade> Make<TMade>(int count, Func<int, TMade> make)
    {
        const int Block = 2048;
        for (int first = 0; first < count; first += Block)
        {
            var block = new TMade[Math.Min(Block, count - first)];
            Parallel.For(0, block.Length, i => block[i] = make(first + i));
            foreach (TMade made in block)
            {
                yield return made;
            }
        }
    }

    public abstract T Original(int number);

    /// <summary>A copy whose score lies between the threshold and 1, spread about evenly over the salts.</summary>
    public abstract T Copy(T original, int salt);

    /// <summary>The true score, found without the library.</summary>
    public abstract double Score(T a, T b);

    public IEnumerable<T> First(int count) => Make(count, number => this[number]);

    /// <summary>Queries for an index of the first <paramref name="stored"/> items, a fifth as many of them near-copies as fresh.</summary>
    public Workload<T> Queries(int stored, int fresh, int from = 0) => new(
        [.. Make(fresh, i => Original(Planting.Unstored + from + i))],
        [.. Make(fresh / 5, i => NearCopy(stored, Planting.Unstored + from + i))]);

    private NearCopy<T> NearCopy(int stored, int salt)
    {
        int number = Planting.PickOriginal(stored, salt);
        T original = Original(number), copy = Copy(original, salt);
        double score = Score(original, copy);
        return score >= Threshold ? new(copy, Planting.Key(number), score) : throw new InvalidOperationException($"A copy of item {number} scores only {score}.");
    }
}

/// <summary>A query that truly matches the stored item <paramref name="Key"/> with <paramref name="Score"/>.</summary>
internal readonly record struct NearCopy<T>(T Item, string Key, double Score);

/// <summary>Queries, none of which is stored: <paramref name="Fresh"/> originals, and near-copies of stored items.</summary>
internal sealed record Workload<T>(T[] Fresh, NearCopy<T>[] Copies);
