using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Micro;

/// <summary>Warm queries on a reopened text index.</summary>
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Cleanup.")]
public class Querying
{
    private ScratchFolder _folder = null!;
    private SimilarityIndex<string> _index = null!;
    private Cycle<string> _fresh = null!;
    private Cycle<NearCopy<string>> _copies = null!;

    [Params(50_000)]
    public int Items { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var corpus = new TextCorpus();
        _folder = new ScratchFolder();
        Indexes.Build(_folder.Root, Space.Text(), corpus.First(Items).Keyed());
        _index = SimilarityIndex.Open<string>(_folder.Root);
        Workload<string> workload = corpus.Queries(Items, fresh: 10_000);
        QueryCost.WarmUp(_index, workload);
        (_fresh, _copies) = (new(workload.Fresh), new(workload.Copies));
    }

    [GlobalCleanup]
    public void Cleanup()
    {
        _index.Dispose();
        _folder.Dispose();
    }

    [Benchmark]
    public int NoMatch() => _index.Query(_fresh.Next()).Count;

    [Benchmark]
    public int WithMatch() => _index.Query(_copies.Next().Item).Count;

    [Benchmark]
    public int ByKey() => _index.QueryByKey(_copies.Next().Key).Count;
}
