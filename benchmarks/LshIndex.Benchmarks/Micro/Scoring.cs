using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Spaces;

namespace LshIndex.Benchmarks.Micro;

/// <summary>Checking one candidate against a query.</summary>
public class Scoring
{
    private readonly Comparison<string> _text = new(Space.Text(), new TextCorpus());
    private readonly Comparison<float[]> _cosine = new(Space.Cosine(VectorCorpus.Dimensions), new VectorCorpus());

    [Benchmark]
    public bool TextSignatureCheck() => _text.Check();

    /// <summary>Includes preparing the query's own shingles, which later candidates reuse.</summary>
    [Benchmark]
    public double TextFirstMatch()
    {
        _text.HoldQuery();
        return _text.ScoreMatch();
    }

    [Benchmark]
    public double TextMatch() => _text.ScoreMatch();

    [Benchmark]
    public double TextUnrelated() => _text.ScoreUnrelated();

    [Benchmark]
    public bool CosineSignatureCheck() => _cosine.Check();

    [Benchmark]
    public double CosineMatch() => _cosine.ScoreMatch();

    private sealed record Stored(byte[] Signature, byte[] Content);

    private sealed class Comparison<T>
    {
        private readonly Sketcher<T> _sketcher;
        private readonly double _threshold;
        private readonly Stored _query;
        private readonly Cycle<Stored> _copies, _unrelated;

        public Comparison(Space<T> space, Corpus<T> corpus)
        {
            (_sketcher, _threshold) = (Sketching.SketcherOf(space), space.Threshold);
            _query = Store(corpus[0]);
            _copies = new(Enumerable.Range(1, 256).Select(salt => Store(corpus.Copy(corpus[0], salt))));
            _unrelated = new(Enumerable.Range(1, 256).Select(number => Store(corpus.Original(number))));
            HoldQuery();
        }

        public void HoldQuery()
        {
            _sketcher.Load(_query.Signature, _query.Content);
            _sketcher.Aim(_threshold, scanning: false);
        }

        public bool Check() => _sketcher.MayMatch(_unrelated.Next().Signature);

        public double ScoreMatch() => Score(_copies.Next());

        public double ScoreUnrelated() => Score(_unrelated.Next());

        private double Score(Stored stored) => _sketcher.Score(stored.Signature, stored.Content);

        private Stored Store(T item)
        {
            _sketcher.Sketch(item);
            return new(_sketcher.Signature.ToArray(), _sketcher.Content.ToArray());
        }
    }
}
