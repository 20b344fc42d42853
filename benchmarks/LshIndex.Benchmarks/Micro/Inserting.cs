using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Micro;

/// <summary>The cost an item of creating a text index, filling it and closing it.</summary>
public class Inserting
{
    private const int Many = 20_000;
    private const int Few = 500;

    private readonly KeyValuePair<string, string>[] _items = [.. new TextCorpus().First(Many).Keyed()];
    private readonly Space<string> _space = Space.Text();

    [Benchmark(OperationsPerInvoke = Many)]
    public void UpsertMany() => Fill(Durability.Full, index => index.UpsertMany(_items));

    [Benchmark(OperationsPerInvoke = Many)]
    public void AddManyIfUnique() => Fill(Durability.Full, index => index.AddManyIfUnique(_items, _ => { }));

    [Benchmark(OperationsPerInvoke = Many)]
    public void UpsertRelaxed() => Fill(Durability.Relaxed, index => Array.ForEach(_items, item => index.Upsert(item.Key, item.Value)));

    [Benchmark(OperationsPerInvoke = Few)]
    public void UpsertDurable() => Fill(Durability.Full, index => Array.ForEach(_items[..Few], item => index.Upsert(item.Key, item.Value)));

    private void Fill(Durability durability, Action<SimilarityIndex<string>> write)
    {
        using var folder = new ScratchFolder();
        using SimilarityIndex<string> index = SimilarityIndex.Create(folder.Root, _space, new IndexOptions { Durability = durability });
        write(index);
    }
}
