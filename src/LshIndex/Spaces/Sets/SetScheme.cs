using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Sets;

/// <summary>Sets of strings or integers. The content is the elements as given, order and repeats included.</summary>
internal sealed class SetScheme<TElement, TCodec>(SpaceSettings settings) : MinHashScheme<IReadOnlyCollection<TElement>>(settings, MissShareForSmallSets)
    where TCodec : IElementCodec<TElement>
{
    public override Sketcher<IReadOnlyCollection<TElement>> CreateSketcher() =>
        new JaccardSketcher<IReadOnlyCollection<TElement>>(this, Encode, new Reader(MinHasher.ElementKey(Seed)));

    public override IReadOnlyCollection<TElement> Decode(ReadOnlySpan<byte> content)
    {
        List<TElement> elements = [];
        for (int position = 0; position < content.Length;)
        {
            elements.Add(TCodec.Read(content, ref position));
        }

        return elements.ToArray();
    }

    // The usual collections are told apart so that their enumerators are not boxed.
    private static void Encode(IReadOnlyCollection<TElement> set, Buffer<byte> content)
    {
        switch (set)
        {
            case IReadOnlyList<TElement> list when set is TElement[] or List<TElement>:
                for (int i = 0, count = list.Count; i < count; i++)
                {
                    TCodec.Write(list[i], content);
                }

                break;
            case HashSet<TElement> hashSet:
                EncodeEach(hashSet.GetEnumerator(), content);
                break;
            default:
                EncodeEach(set.GetEnumerator(), content);
                break;
        }
    }

    private static void EncodeEach<TEnumerator>(TEnumerator elements, Buffer<byte> content)
        where TEnumerator : IEnumerator<TElement>
    {
        try
        {
            while (elements.MoveNext())
            {
                TCodec.Write(elements.Current, content);
            }
        }
        finally
        {
            elements.Dispose();
        }
    }

    /// <summary>Hashes the whole set on opening: unlike a text's shingles, its elements took as much room in the caller's hands.</summary>
    private sealed class Reader(ulong key) : ElementReader
    {
        private Buffer<ulong> _hashes = new();
        private int _next;

        public override int MostLeft => _hashes.Count - _next;

        public override void Open(ReadOnlySpan<byte> content)
        {
            _next = 0;
            _hashes.Clear();
            for (int position = 0; position < content.Length;)
            {
                _hashes.Add(TCodec.Hash(content, ref position, key));
            }
        }

        public override ReadOnlySpan<ulong> Read()
        {
            ReadOnlySpan<ulong> block = _hashes.Span.Slice(_next, Math.Min(BlockLength, MostLeft));
            _next += block.Length;
            return block;
        }

        public override void Close() => _hashes = Recycle(_hashes);
    }
}
