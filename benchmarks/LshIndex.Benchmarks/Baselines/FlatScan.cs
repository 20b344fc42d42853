using System.Numerics.Tensors;
using LshIndex.Benchmarks.Corpora;

namespace LshIndex.Benchmarks.Baselines;

/// <summary>Unit vectors end to end in memory, searched by a vectorised dot product with each.</summary>
internal sealed class FlatScan(float[][] vectors, double threshold)
{
    // In blocks, since one array holds only 2^31 numbers.
    private readonly float[][] _blocks = [.. vectors.Chunk(1 << 16).Select(Join)];

    public IReadOnlyList<Match> Query(float[] query)
    {
        List<Match> matches = [];
        int number = 0;
        foreach (float[] block in _blocks)
        {
            for (int start = 0; start < block.Length; start += query.Length, number++)
            {
                float score = TensorPrimitives.Dot(query, block.AsSpan(start, query.Length));
                if (score >= threshold)
                {
                    matches.Add(new Match(Planting.Key(number), score));
                }
            }
        }

        return matches;
    }

    private static float[] Join(float[][] vectors)
    {
        var block = new float[vectors.Length * vectors[0].Length];
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i].CopyTo(block, i * vectors[i].Length);
        }

        return block;
    }
}
