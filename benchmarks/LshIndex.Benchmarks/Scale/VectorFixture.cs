using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale;

/// <summary>The start of the vector corpus in memory, and what an index of it costs.</summary>
internal sealed record VectorFixture(float[][] Vectors, double Threshold, Workload<float[]> Workload, double BuildSeconds, QueryCost Queries)
{
    public string Title => $"{VectorCorpus.Dimensions}-dimension cosine at {Threshold}, {Vectors.Length:N0} items";

    public static VectorFixture Measure(int count, string path)
    {
        var corpus = new VectorCorpus();
        float[][] vectors = [.. corpus.First(count)];
        Workload<float[]> workload = corpus.Queries(count, fresh: 10_000);
        Space<float[]> space = Space.Cosine(VectorCorpus.Dimensions, corpus.Threshold);
        Indexes.WarmUpBuilding(path, space, vectors.Keyed());
        double seconds = Indexes.Build(path, space, vectors.Keyed());
        Indexes.Settle(path);
        using SimilarityIndex<float[]> index = SimilarityIndex.Open<float[]>(path);
        return new(vectors, corpus.Threshold, workload, seconds, QueryCost.Warm(index, workload));
    }
}
