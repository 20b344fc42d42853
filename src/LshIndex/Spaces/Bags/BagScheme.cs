using System.Buffers.Binary;
using LshIndex.Spaces.MinHash;
using LshIndex.Spaces.Sets;

namespace LshIndex.Spaces.Bags;

/// <summary>
/// Elements with weights. The content is each element followed by its weight as a double, in the order of the elements' hashes,
/// so that a score is one merge and does not depend on the order in which a bag was given.
/// </summary>
internal sealed class BagScheme<TElement, TCodec>(SpaceSettings settings) : MinHashScheme<IReadOnlyDictionary<TElement, double>>(settings, MissShareForSmallSets)
    where TElement : notnull
    where TCodec : IElementCodec<TElement>
{
    public override Sketcher<IReadOnlyDictionary<TElement, double>> CreateSketcher() => new BagSketcher<TElement, TCodec>(this);

    public override IReadOnlyDictionary<TElement, double> Decode(ReadOnlySpan<byte> content)
    {
        Dictionary<TElement, double> bag = [];
        for (int position = 0; position < content.Length; position += sizeof(double))
        {
            TElement element = TCodec.Read(content, ref position);
            bag[element] = BinaryPrimitives.ReadDoubleLittleEndian(content[position..]);
        }

        return bag;
    }
}
