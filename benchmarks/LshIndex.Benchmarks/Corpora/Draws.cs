using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>What a random sequence is for. Each purpose and number has its own, so any item can be made alone.</summary>
internal enum Purpose
{
    Vocabulary,
    Original,
    Copy,
    Planting,
    Phrase,
    Template,
    Direction,
    Kernel,
}

internal static class Draws
{
    public static SeededRandom For(Purpose purpose, long number = 0) => new(Mixer.Combine(Mixer.Mix((ulong)purpose), (ulong)number));

    public static int Below(this SeededRandom random, int limit) => (int)(random.NextDouble() * limit);

    public static double Between(this SeededRandom random, double least, double most) => least + (random.NextDouble() * (most - least));

    /// <summary>A rank from 0, each about as likely as the inverse of its successor.</summary>
    public static int Zipf(this SeededRandom random, int ranks) => (int)(0.5 * Math.Exp(random.NextDouble() * Math.Log((2.0 * ranks) + 1)) - 0.5);
}
