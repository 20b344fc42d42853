using System.Runtime.InteropServices;
using System.Text;
using LshIndex.Benchmarks.Corpora;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>Vectors that crowd the buckets, through <c>dedup</c>: those of <c>--vectors</c>, or else a narrow cone.</summary>
internal static class ConeSection
{
    private const int MostItems = 80_000;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        ScaleSettings settings = bench.Settings;
        int count = Math.Min(MostItems, settings.Items);
        string file = settings.Vectors ?? bench.Scratch["cone.npy"];
        if (settings.Vectors is null)
        {
            WriteNpy(file, count, new VectorCorpus { Lean = (0.75, 0.75) }.First(count));
        }

        string what = settings.Vectors is null ? $"{count:N0} vectors whose unrelated pairs have a cosine of 0.75" : Path.GetFileName(file);
        yield return DedupRun.Measure(settings, what, file, "cosine", settings.Threshold ?? 0.95);
    }

    private static void WriteNpy(string path, int count, IEnumerable<float[]> vectors)
    {
        const int HeaderLength = 118;
        string header = $"{{'descr': '<f4', 'fortran_order': False, 'shape': ({count}, {VectorCorpus.Dimensions}), }}";
        using FileStream file = File.Create(path);
        file.Write([0x93, .. "NUMPY"u8, 1, 0, HeaderLength, 0, .. Encoding.ASCII.GetBytes(header.PadRight(HeaderLength - 1) + "\n")]);
        foreach (float[] vector in vectors)
        {
            file.Write(MemoryMarshal.AsBytes(vector.AsSpan()));
        }
    }
}
