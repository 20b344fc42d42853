using System.Buffers.Binary;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Reads vectors saved as a little-endian 32-bit count followed by that many 32-bit floats, again and again.</summary>
internal sealed class FvecsReader(ReaderContext context) : RecordReader(context)
{
    public override Layout Layout { get; } = new(InputFormat.Fvecs);

    public override string Place => $"vector {Number}";

    public override bool Read()
    {
        if (!Window.Fill(1))
        {
            return false;
        }

        Number++;
        int dimensions = Window.Fill(sizeof(int))
            ? BinaryPrimitives.ReadInt32LittleEndian(Window.Bytes)
            : throw new BadFileException("The file ends inside the vector's header: it was cut short.");
        if (dimensions is < 1 or > VectorCodec.MostDimensions)
        {
            throw new BadFileException($"The header promises {dimensions:N0} dimensions, outside 1 to {VectorCodec.MostDimensions:N0}: the file is damaged, or is not .fvecs.");
        }

        int size = sizeof(int) + (dimensions * sizeof(float));
        if (!Window.Fill(size))
        {
            throw new BadFileException($"The header promises {dimensions:N0} dimensions, more than the file holds: it was cut short.");
        }

        float[] vector = new float[dimensions];
        ReadOnlySpan<byte> floats = Window.Bytes[sizeof(int)..];
        for (int i = 0; i < vector.Length; i++)
        {
            vector[i] = BinaryPrimitives.ReadSingleLittleEndian(floats[(i * sizeof(float))..]);
        }

        (Start, End) = (Window.Offset, Window.Offset + size);
        Window.Take(size);
        Item = Context.Codec.FromNumbers(vector);
        return true;
    }
}
