using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Micro;

/// <summary>The MinHash kernel on the shingles of one text. A width that the CPU lacks is emulated.</summary>
public class MinHashKernels
{
    private ulong[] _elements = [];
    private uint[] _multipliers = [], _minima = [];

    [Params(96, 128)]
    public int Hashes { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        SeededRandom random = Draws.For(Purpose.Kernel);
        _elements = [.. Enumerable.Range(0, 800).Select(_ => random.NextUInt64())];
        _multipliers = [.. Enumerable.Range(0, Hashes).Select(_ => (uint)random.NextUInt64() | 1)];
        _minima = new uint[Hashes];
    }

    [Benchmark(Baseline = true)]
    public void Scalar() => MinHashKernel.UpdateScalar(_elements, _multipliers, FreshMinima());

    [Benchmark]
    public void Vector128() => MinHashKernel.Update128(_elements, _multipliers, FreshMinima());

    [Benchmark]
    public void Vector256() => MinHashKernel.Update256(_elements, _multipliers, FreshMinima());

    [Benchmark]
    public void Vector512() => MinHashKernel.Update512(_elements, _multipliers, FreshMinima());

    private uint[] FreshMinima()
    {
        Array.Fill(_minima, uint.MaxValue);
        return _minima;
    }
}
