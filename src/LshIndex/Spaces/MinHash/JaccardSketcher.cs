using LshIndex.Hashing;

namespace LshIndex.Spaces.MinHash;

/// <summary>Sketches and scores items that are sets: <paramref name="encode"/> makes the content, and <paramref name="elements"/> finds the set in it.</summary>
internal sealed class JaccardSketcher<T>(MinHashScheme<T> scheme, Action<T, Buffer<byte>> encode, ElementReader elements)
    : MinHashSketcher<T>(scheme), ISetSketcher
{
    private readonly MinHasher _hasher = new(scheme.Seed, scheme.Hashes);
    private readonly JaccardTable _table = new();
    private readonly JaccardBound _bound = new();
    private bool _tableIsBuilt, _boundIsBuilt;

    public override void Sketch(T item)
    {
        OnLoaded();
        SignatureBuffer.Clear();
        ContentBuffer.Clear();
        encode(item, ContentBuffer);
        elements.Open(Content);
        if (elements.MostLeft > 0)
        {
            _hasher.Start(elements.MostLeft);
            for (ReadOnlySpan<ulong> block; !(block = elements.Read()).IsEmpty;)
            {
                _hasher.Add(block);
            }

            _hasher.Finish(SignatureBuffer.Reset(_hasher.SignatureBytes));
        }

        elements.Close();
    }

    public bool TryReadElements(ReadOnlySpan<byte> content, Buffer<ulong> distinct)
    {
        distinct.Clear();
        elements.Open(content);
        _table.Hold(elements, distinct);
        elements.Close();
        _tableIsBuilt = content == Content;
        return true;
    }

    protected override double ExactScore(ReadOnlySpan<byte> content, double threshold, bool likelyShort)
    {
        if (!_tableIsBuilt)
        {
            elements.Open(Content);
            _table.Hold(elements);
            elements.Close();
            _tableIsBuilt = true;
        }

        if (likelyShort && JaccardBound.Suits(_table.Count) && UpperBound(content) is double bound && bound < threshold)
        {
            return bound;
        }

        elements.Open(content);
        double score = _table.Compare(elements, threshold);
        elements.Close();
        return score;
    }

    protected override void OnLoaded()
    {
        _tableIsBuilt = _boundIsBuilt = false;
        _table.Shrink();
    }

    private double UpperBound(ReadOnlySpan<byte> content)
    {
        if (!_boundIsBuilt)
        {
            elements.Open(Content);
            _bound.Hold(elements);
            elements.Close();
            _boundIsBuilt = true;
        }

        elements.Open(content);
        double bound = _bound.Compare(elements, _table.Count);
        elements.Close();
        return bound;
    }
}
