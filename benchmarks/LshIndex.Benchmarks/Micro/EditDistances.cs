using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Spaces.Edit;

namespace LshIndex.Benchmarks.Micro;

/// <summary>The distance between strings that differ near both ends, so that trimming what they share does not settle it.</summary>
public class EditDistances
{
    private EditDistance _distance = null!;
    private Cycle<(int[], int[])> _pairs = null!;

    [Params(10, 60, 500)]
    public int Length { get; set; }

    [Params(false, true)]
    public bool Indel { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _distance = new EditDistance(Indel);
        _pairs = new(new TextCorpus().First(256).Select(text => text[..Length]).Select(text => (CodePoints(text), CodePoints($"{text[1..]}#"))));
    }

    [Benchmark]
    public int WithinTwo() => Measure(2);

    [Benchmark]
    public int Unlimited() => Measure(2 * Length);

    private static int[] CodePoints(string text) => [.. text.Select(c => (int)c)];

    private int Measure(int limit)
    {
        (int[] a, int[] b) = _pairs.Next();
        return _distance.Measure(a, b, limit);
    }
}
