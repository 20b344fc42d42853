using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Micro;

/// <summary>Projecting a vector of 384 dimensions onto 512 directions. A width that the CPU lacks is emulated.</summary>
public class ProjectionKernels
{
    private const int CacheLine = 64;

    private readonly int[] _sums = new int[512];
    private ReadOnlyMemory<int> _matrix;
    private int[] _input = [];

    /// <summary>Whether a word holds two 16-bit numbers or one of 32 bits.</summary>
    [Params(true, false)]
    public bool Paired { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        SeededRandom random = Draws.For(Purpose.Kernel);
        _input = [.. Enumerable.Range(0, VectorCorpus.Dimensions / (Paired ? 2 : 1)).Select(_ => (int)random.NextUInt64())];

        // Aligned, as the library's matrices are.
        int[] words = GC.AllocateArray<int>((_input.Length * _sums.Length) + CacheLine, pinned: true);
        foreach (ref int word in words.AsSpan())
        {
            word = (int)random.NextUInt64();
        }

        _matrix = words.AsMemory((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(words, 0) & (CacheLine - 1)) / sizeof(int), words.Length - CacheLine);
    }

    [Benchmark(Baseline = true)]
    public void Scalar() => Multiply(0);

    [Benchmark]
    public void Vector128() => Multiply(128);

    [Benchmark]
    public void Vector256() => Multiply(256);

    [Benchmark]
    public void Vector512() => Multiply(512);

    private void Multiply(int width) => ProjectionKernel.Multiply(_matrix.Span, _input, Paired, _sums, width);
}
