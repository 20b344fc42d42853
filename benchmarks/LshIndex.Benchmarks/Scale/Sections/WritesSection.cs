using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Whether concurrent writers share their flushes.</summary>
internal static class WritesSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        string[] texts = [.. bench.Main.Corpus.First(20_000)];
        using SimilarityIndex<string> index = SimilarityIndex.Create(bench.Scratch["index"], bench.Main.Space);
        int written = 0;
        Timing.WarmUp(Write);
        (double one, double many) = Timing.Scaling(32, 0.7, (_, _) => Write());
        yield return new(
            "Single durable writes from 32 threads, into a new index", "8× one thread", $"{Show.Times(many / one)}: {Show.Rate(many)} against {Show.Rate(one)}", many >= 8 * one);

        void Write()
        {
            int number = Interlocked.Increment(ref written);
            index.Upsert(Planting.Key(number), texts[number % texts.Length]);
        }
    }
}
