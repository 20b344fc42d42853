using System.Buffers.Binary;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;
using LshIndex.Spaces.Sets;

namespace LshIndex.Spaces.Bags;

/// <summary>Sketches bags, and scores them by the sum of the minima over the sum of the maxima.</summary>
internal sealed class BagSketcher<TElement, TCodec>(BagScheme<TElement, TCodec> scheme)
    : MinHashSketcher<IReadOnlyDictionary<TElement, double>>(scheme), ISetSketcher
    where TElement : notnull
    where TCodec : IElementCodec<TElement>
{
    // 2^-32: no item has that many elements, so sums of weights scaled by it are finite.
    private const double OverflowScale = 1.0 / (1L << 32);

    // Bounds the set that a bag of counts is spelt out as.
    private const int LargestTotal = 1 << 14;

    private readonly ulong _key = MinHasher.ElementKey(scheme.Seed);
    private readonly WeightedSampler _sampler = new(scheme.Seed, scheme.Hashes);
    private Buffer<byte> _unsorted = new();
    private Buffer<Entry> _entries = new();

    // The elements of positive weight, by hash. Those of the held item are read when first needed.
    private Buffer<WeightedElement> _held = new();
    private Buffer<WeightedElement> _other = new();

    public override void Sketch(IReadOnlyDictionary<TElement, double> item)
    {
        OnLoaded();
        SignatureBuffer.Clear();
        (_unsorted, _entries) = (ElementReader.Recycle(_unsorted), ElementReader.Recycle(_entries));
        if (item is Dictionary<TElement, double> dictionary)
        {
            // Its own enumerator is not boxed.
            foreach ((TElement element, double weight) in dictionary)
            {
                Add(element, weight);
            }
        }
        else
        {
            foreach ((TElement element, double weight) in item)
            {
                Add(element, weight);
            }
        }

        WriteContentInOrder();
        ReadElements(Content, _held);
        if (_held.Count > 0)
        {
            _sampler.Sign(_held.Span, SignatureBuffer.Reset(scheme.Hashes * sizeof(ushort)));
        }
    }

    /// <summary>A bag of whole counts scores as the set that has an element for each occurrence.</summary>
    public bool TryReadElements(ReadOnlySpan<byte> content, Buffer<ulong> distinct)
    {
        distinct.Clear();
        for (int position = 0; position < content.Length; position += sizeof(double))
        {
            ulong hash = TCodec.Hash(content, ref position, _key);
            double weight = BinaryPrimitives.ReadDoubleLittleEndian(content[position..]);
            if (!double.IsInteger(weight) || distinct.Count + weight > LargestTotal)
            {
                return false;
            }

            for (int occurrence = 0; occurrence < weight; occurrence++)
            {
                distinct.Add(Mixer.Combine(hash, (ulong)occurrence));
            }
        }

        return true;
    }

    protected override double ExactScore(ReadOnlySpan<byte> content, double threshold, bool likelyShort)
    {
        if (_held.Count == 0)
        {
            ReadElements(Content, _held);
        }

        ReadElements(content, _other);
        (double minima, double maxima) = Sums(_held.Span, _other.Span, 1);
        if (double.IsInfinity(maxima))
        {
            (minima, maxima) = Sums(_held.Span, _other.Span, OverflowScale);
        }

        _other = ElementReader.Recycle(_other);
        return minima / maxima;
    }

    protected override void OnLoaded() => _held = ElementReader.Recycle(_held);

    // Adds in the order of the hashes, whichever bag is which, so that the score is the same in both directions to the last bit.
    private static (double Minima, double Maxima) Sums(ReadOnlySpan<WeightedElement> a, ReadOnlySpan<WeightedElement> b, double scale)
    {
        (double minima, double maxima, int i, int j) = (0, 0, 0, 0);
        while (i < a.Length || j < b.Length)
        {
            int order = i == a.Length ? 1 : j == b.Length ? -1 : a[i].Hash.CompareTo(b[j].Hash);
            double first = order <= 0 ? a[i++].Weight : 0;
            double second = order >= 0 ? b[j++].Weight : 0;
            minima += Math.Min(first, second) * scale;
            maxima += Math.Max(first, second) * scale;
        }

        return (minima, maxima);
    }

    private void Add(TElement element, double weight)
    {
        int start = _unsorted.Count, position = start;
        TCodec.Write(element, _unsorted);
        if (!(weight >= 0 && double.IsFinite(weight)))
        {
            throw new InvalidItemException(FormattableString.Invariant($"gives '{element}' the weight {weight}, but a weight must be finite and not negative"));
        }

        BinaryPrimitives.WriteDoubleLittleEndian(_unsorted.Extend(sizeof(double)), weight);
        InvalidItemException.ThrowIfTooLong(_unsorted.Count);
        _entries.Add(new Entry(TCodec.Hash(_unsorted.Span, ref position, _key), start, _unsorted.Count - start));
    }

    private void WriteContentInOrder()
    {
        ContentBuffer.Clear();
        _entries.Span.Sort();
        ReadOnlySpan<byte> previous = [];
        foreach (Entry entry in _entries.Span)
        {
            ReadOnlySpan<byte> bytes = _unsorted.Span.Slice(entry.Start, entry.Length);
            if (bytes[..^sizeof(double)].SequenceEqual(previous))
            {
                int start = 0;
                throw new InvalidItemException(FormattableString.Invariant($"has the element '{TCodec.Read(bytes, ref start)}' twice"));
            }

            ContentBuffer.Add(bytes);
            previous = bytes[..^sizeof(double)];
        }
    }

    private void ReadElements(ReadOnlySpan<byte> content, Buffer<WeightedElement> elements)
    {
        for (int position = 0; position < content.Length; position += sizeof(double))
        {
            ulong hash = TCodec.Hash(content, ref position, _key);
            double weight = BinaryPrimitives.ReadDoubleLittleEndian(content[position..]);
            if (weight > 0)
            {
                elements.Add(new WeightedElement(hash, weight));
            }
        }
    }

    /// <summary>Where an element and its weight lie in the unsorted bytes.</summary>
    private readonly record struct Entry(ulong Hash, int Start, int Length) : IComparable<Entry>
    {
        public int CompareTo(Entry other) => Hash.CompareTo(other.Hash);
    }
}
