using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Reads a NumPy array of floats or integers, a row a vector.</summary>
internal sealed class NpyReader : RecordReader
{
    private const int LongestHeader = 64 << 10;

    private readonly string _type;
    private readonly NumberReader _readNumber;
    private readonly int _numberSize;
    private readonly long _rows;
    private readonly int _dimensions;

    public NpyReader(ReaderContext context)
        : base(context)
    {
        string header = TakeHeader();
        _type = Between(header, "descr", "'", "'");
        _readNumber = ReaderOf(_type)
            ?? throw new BadFileException($"The array holds {Wording.Quote(_type)}, not floats or integers. Save it with astype('float32').");
        _numberSize = _type[2] - '0';
        (_rows, _dimensions) = ParseShape(Between(header, "shape", "(", ")"));
        if (_rows > 1 && _dimensions > 1 && Between(header, "fortran_order", ":", ",").Contains("True"))
        {
            throw new BadFileException("The array is stored column by column. Save it with numpy.ascontiguousarray.");
        }

        if ((context.Content.Length - Window.Offset) / (_dimensions * _numberSize) < _rows)
        {
            throw CutShort();
        }

        Layout = new Layout(InputFormat.Npy, $"{_type} {_dimensions}") { BodyStart = Window.Offset, CountedHeader = HeaderFor };
    }

    private delegate float NumberReader(ReadOnlySpan<byte> littleEndian);

    public override Layout Layout { get; }

    public override string Place => $"vector {Number}";

    public override bool Read()
    {
        if (Number == _rows)
        {
            Number += Window.Fill(1) ? 1 : 0;
            return Number == _rows ? false : throw new BadFileException($"The file holds more than the {Wording.Count(_rows, "vector")} that its header promises.");
        }

        Number++;
        int size = _dimensions * _numberSize;
        if (!Window.Fill(size))
        {
            throw CutShort();
        }

        bool isPlain = _type == "<f4" && BitConverter.IsLittleEndian;
        float[] vector = isPlain ? MemoryMarshal.Cast<byte, float>(Window.Bytes[..size]).ToArray() : Convert(Window.Bytes);
        (Start, End) = (Window.Offset, Window.Offset + size);
        Window.Take(size);
        Item = Context.Codec.FromNumbers(vector);
        return true;
    }

    private static BadFileException Damaged() => new("The file has no valid .npy header.");

    private static NumberReader? ReaderOf(string type) => type is not ['<' or '>' or '|' or '=', _, _] ? null : type[1..] switch
    {
        "f2" => bytes => (float)BinaryPrimitives.ReadHalfLittleEndian(bytes),
        "f4" => BinaryPrimitives.ReadSingleLittleEndian,
        "f8" => bytes => (float)BinaryPrimitives.ReadDoubleLittleEndian(bytes),
        "i1" => bytes => (sbyte)bytes[0],
        "i2" => bytes => BinaryPrimitives.ReadInt16LittleEndian(bytes),
        "i4" => bytes => BinaryPrimitives.ReadInt32LittleEndian(bytes),
        "i8" => bytes => BinaryPrimitives.ReadInt64LittleEndian(bytes),
        "u1" => bytes => bytes[0],
        "u2" => bytes => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
        "u4" => bytes => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        "u8" => bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        _ => null,
    };

    /// <summary>The text between two marks after a key of the header, which is a Python dictionary.</summary>
    private static string Between(string header, string key, string open, string close) =>
        header.Split($"'{key}'", 2) is [_, string afterKey] && afterKey.Split(open, 2) is [_, string value] ? value.Split(close, 2)[0] : throw Damaged();

    private static (long Rows, int Dimensions) ParseShape(string text)
    {
        long[] shape = Array.ConvertAll(
            text.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries),
            part => long.TryParse(part.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long length) ? length : throw Damaged());
        if (shape.Length is not (1 or 2))
        {
            throw new BadFileException($"The array has {shape.Length} axes. Reshape it to two: a row a vector.");
        }

        return shape[^1] is >= 1 and <= VectorCodec.MostDimensions
            ? (shape.Length == 1 ? 1 : shape[0], (int)shape[^1])
            : throw new BadFileException($"The header promises {shape[^1]:N0} dimensions, outside 1 to {VectorCodec.MostDimensions:N0}.");
    }

    private float[] Convert(ReadOnlySpan<byte> row)
    {
        float[] vector = new float[_dimensions];
        Span<byte> reversed = stackalloc byte[_numberSize];
        for (int i = 0; i < vector.Length; i++)
        {
            scoped ReadOnlySpan<byte> number = row.Slice(i * _numberSize, _numberSize);
            if (_type[0] == '>')
            {
                number.CopyTo(reversed);
                reversed.Reverse();
                number = reversed;
            }

            vector[i] = _readNumber(number);
        }

        return vector;
    }

    private BadFileException CutShort() => new($"The header promises {Wording.Count(_rows, "vector")}, more than the file holds: it was cut short.");

    private string TakeHeader()
    {
        if (!Window.StartsWith(Sniffer.NpyMagic) || !Window.Fill(12))
        {
            throw Damaged();
        }

        (int start, long length) = Window.Bytes[6] == 1
            ? (10, BinaryPrimitives.ReadUInt16LittleEndian(Window.Bytes[8..]))
            : (12, BinaryPrimitives.ReadUInt32LittleEndian(Window.Bytes[8..]));
        if (length > LongestHeader || !Window.Fill(start + (int)length))
        {
            throw Damaged();
        }

        string header = Encoding.Latin1.GetString(Window.Bytes.Slice(start, (int)length));
        Window.Take(start + (int)length);
        return header.Replace('"', '\'');
    }

    // NumPy pads its header with spaces so that the data starts at a multiple of 64 bytes.
    private byte[] HeaderFor(long rows)
    {
        const int Prefix = 10;
        string dictionary = $"{{'descr': '{_type}', 'fortran_order': False, 'shape': ({rows}, {_dimensions}), }}";
        int length = ((Prefix + dictionary.Length + 64) & ~63) - Prefix;
        return [.. Sniffer.NpyMagic, 1, 0, (byte)length, (byte)(length >> 8), .. Encoding.ASCII.GetBytes(dictionary.PadRight(length - 1) + "\n")];
    }
}
