using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Spaces;

namespace LshIndex.Benchmarks.Micro;

/// <summary>From an item to its signature.</summary>
public class Sketching
{
    private readonly Cycle<string> _texts = new(new TextCorpus().First(512));
    private readonly Cycle<float[]> _vectors = new(new VectorCorpus().First(512));
    private readonly Sketcher<string> _characters = SketcherOf(Space.Text()), _words = SketcherOf(Space.Text(shingle: Shingle.Parse("words:3")));
    private readonly Sketcher<float[]> _cosine = SketcherOf(Space.Cosine(VectorCorpus.Dimensions));

    [Benchmark]
    public void TextByCharacters() => _characters.Sketch(_texts.Next());

    [Benchmark]
    public void TextByWords() => _words.Sketch(_texts.Next());

    [Benchmark]
    public void Cosine() => _cosine.Sketch(_vectors.Next());

    internal static Sketcher<T> SketcherOf<T>(Space<T> space) => ((Scheme<T>)space.Scheme).CreateSketcher();
}
