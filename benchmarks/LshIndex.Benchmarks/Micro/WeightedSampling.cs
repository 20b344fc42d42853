using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Hashing;
using LshIndex.Spaces.Bags;

namespace LshIndex.Benchmarks.Micro;

/// <summary>Signing a bag with 96 hashes.</summary>
public class WeightedSampling
{
    private const int Hashes = 96;

    private readonly WeightedSampler _sampler = new(0, Hashes);
    private readonly byte[] _signature = new byte[Hashes * sizeof(ushort)];
    private Cycle<WeightedElement[]> _bags = null!;

    [Params(10, 100, 1000)]
    public int Elements { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        SeededRandom random = Draws.For(Purpose.Kernel);
        _bags = new(Enumerable.Range(0, 64).Select(_ => Enumerable.Range(0, Elements).Select(_ => new WeightedElement(random.NextUInt64(), 1 + random.Zipf(20))).ToArray()));
    }

    [Benchmark]
    public void Sign() => _sampler.Sign(_bags.Next(), _signature);
}
