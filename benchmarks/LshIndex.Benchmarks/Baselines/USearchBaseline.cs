using Cloud.Unum.USearch;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Baselines;

/// <summary>USearch's graph with its default settings and 32-bit floats. Its .NET binding adds on one thread.</summary>
internal static class USearchBaseline
{
    private const int Neighbours = 10;

    /// <summary>Builds, saves and syncs a graph, then queries it for the nearest few and keeps those that meet the threshold.</summary>
    /// <exception cref="DllNotFoundException">The native library cannot be loaded.</exception>
    public static (double BuildSeconds, QueryCost Queries) Measure(string path, float[][] vectors, double threshold, Workload<float[]> workload)
    {
        using var graph = new USearchIndex(MetricKind.Cos, ScalarKind.Float32, VectorCorpus.Dimensions);
        ulong[] keys = [.. Enumerable.Range(0, vectors.Length).Select(number => (ulong)number)];
        double seconds = Timing.Of(() =>
        {
            graph.Add(keys, vectors);
            graph.Save(path);
            using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite);
            file.Flush(flushToDisk: true);
        });
        return (seconds, QueryCost.Warm(new Searchable<float[]>(Query), workload));

        List<Match> Query(float[] query)
        {
            int count = graph.Search(query, Neighbours, out ulong[] found, out float[] distances);
            List<Match> matches = [];
            for (int i = 0; i < count && 1 - distances[i] >= threshold; i++)
            {
                matches.Add(new Match(Planting.Key((int)found[i]), 1 - distances[i]));
            }

            return matches;
        }
    }
}
