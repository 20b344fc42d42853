using System.Text;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>
/// A structure in Thrift's compact protocol, in which Parquet saves its footer and page headers. Fields go by the numbers that
/// the format gives them, and hold a bool, sbyte, short, int, long, double, byte[], <see cref="Thrift"/> or object[].
/// </summary>
internal sealed class Thrift
{
    private const int DeepestNesting = 16;

    private readonly SortedList<int, object> _fields = [];

    private enum Kind
    {
        Stop,
        True,
        False,
        Byte,
        Short,
        Int,
        Long,
        Double,
        Binary,
        List,
        Set,
        Map,
        Struct,
    }

    /// <summary>Null for a field that is absent.</summary>
    public object? this[int field]
    {
        get => _fields.GetValueOrDefault(field);
        init
        {
            if (value is not null)
            {
                _fields[field] = value is string text ? Encoding.UTF8.GetBytes(text) : value;
            }
        }
    }

    /// <exception cref="InvalidDataException">It is malformed, or promises more than the stream holds.</exception>
    public static Thrift Read(Stream stream) => (Thrift)Read(stream, Kind.Struct, 0);

    public static void WriteVarint(Stream stream, ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            stream.WriteByte((byte)(value | 0x80));
        }

        stream.WriteByte((byte)value);
    }

    public static ulong ReadVarint(Stream stream)
    {
        ulong value = 0;
        for (int shift = 0, part = 0x80; part >= 0x80; shift += 7)
        {
            value |= (ulong)((part = ReadByte(stream)) & 0x7F) << shift;
        }

        return value;
    }

    public int? Int(int field) => (int?)this[field];

    public long? Long(int field) => (long?)this[field];

    public string Text(int field) => Encoding.UTF8.GetString((byte[]?)this[field] ?? []);

    public Thrift? Struct(int field) => (Thrift?)this[field];

    public Thrift[] Structs(int field) => [.. ((object[]?)this[field] ?? []).Cast<Thrift>()];

    public void Write(Stream stream)
    {
        int last = 0;
        foreach ((int field, object value) in _fields)
        {
            bool isNear = field - last is > 0 and <= 15;
            stream.WriteByte((byte)((isNear ? (field - last) << 4 : 0) | (int)KindOf(value)));
            if (!isNear)
            {
                Write(stream, field);
            }

            if (value is not bool)
            {
                Write(stream, value);
            }

            last = field;
        }

        stream.WriteByte((byte)Kind.Stop);
    }

    private static Kind KindOf(object value) => value switch
    {
        bool truth => truth ? Kind.True : Kind.False,
        sbyte => Kind.Byte,
        short => Kind.Short,
        int => Kind.Int,
        long => Kind.Long,
        double => Kind.Double,
        byte[] => Kind.Binary,
        object[] => Kind.List,
        _ => Kind.Struct,
    };

    private static void Write(Stream stream, object value)
    {
        switch (value)
        {
            case bool or sbyte:
                stream.WriteByte(value is sbyte small ? (byte)small : (byte)KindOf(value));
                break;
            case short or int or long:
                long number = Convert.ToInt64(value, null);
                WriteVarint(stream, (ulong)((number << 1) ^ (number >> 63)));
                break;
            case double real:
                stream.Write(BitConverter.GetBytes(real));
                break;
            case byte[] bytes:
                WriteVarint(stream, (ulong)bytes.Length);
                stream.Write(bytes);
                break;
            case object[] list:
                stream.WriteByte(
                    (byte)((Math.Min(list.Length, 15) << 4) | (int)(list.Length > 0 ? KindOf(list[0]) : Kind.Struct)));
                if (list.Length >= 15)
                {
                    WriteVarint(stream, (ulong)list.Length);
                }

                Array.ForEach(list, element => Write(stream, element));
                break;
            default:
                ((Thrift)value).Write(stream);
                break;
        }
    }

    private static object Read(Stream stream, Kind kind, int depth) => kind switch
    {
        _ when depth > DeepestNesting => throw new InvalidDataException(),
        Kind.True or Kind.False => ReadByte(stream) == (int)Kind.True,
        Kind.Byte => (sbyte)ReadByte(stream),
        Kind.Short => (short)ReadSigned(stream),
        Kind.Int => (int)ReadSigned(stream),
        Kind.Long => ReadSigned(stream),
        Kind.Double => BitConverter.ToDouble(ReadBytes(stream, sizeof(double))),
        Kind.Binary => ReadBytes(stream, ReadVarint(stream)),
        Kind.List or Kind.Set => ReadList(stream, depth),
        Kind.Struct => ReadStruct(stream, depth),
        _ => throw new InvalidDataException(),
    };

    private static Thrift ReadStruct(Stream stream, int depth)
    {
        var read = new Thrift();
        for (int field = 0, head; (head = ReadByte(stream)) != (int)Kind.Stop;)
        {
            field = head >> 4 == 0 ? (short)ReadSigned(stream) : field + (head >> 4);
            var kind = (Kind)(head & 0xF);
            read._fields[field] = kind is Kind.True or Kind.False ? kind == Kind.True : Read(stream, kind, depth + 1);
        }

        return read;
    }

    private static object[] ReadList(Stream stream, int depth)
    {
        int head = ReadByte(stream);
        List<object> list = [];
        for (ulong left = head >> 4 == 15 ? ReadVarint(stream) : (ulong)(head >> 4); left > 0; left--)
        {
            list.Add(Read(stream, (Kind)(head & 0xF), depth + 1));
        }

        return [.. list];
    }

    private static byte[] ReadBytes(Stream stream, ulong count)
    {
        byte[] bytes = count < 4096 || count <= (ulong)(stream.Length - stream.Position)
            ? new byte[count]
            : throw new InvalidDataException();
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static long ReadSigned(Stream stream)
    {
        ulong zigzag = ReadVarint(stream);
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    private static int ReadByte(Stream stream) =>
        stream.ReadByte() is >= 0 and int value ? value : throw new InvalidDataException();
}
