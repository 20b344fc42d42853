using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>Turns one column's saved values into text, by its logical type or the older "converted" one.</summary>
internal sealed class LeafText
{
    private const long JulianDayOfEpoch = 2_440_588;

    /// <param name="leaf">The column.</param>
    /// <param name="wantsHex">Whether bytes of no stated type are given in hex even where they could be UTF-8.</param>
    public LeafText(SchemaNode leaf, bool wantsHex)
    {
        (int? converted, Thrift logical) = (leaf.Element.Int(6), leaf.Element.Struct(10) ?? new Thrift());
        Thrift? unit = (logical.Struct(8) ?? logical.Struct(7))?.Struct(2);
        decimal ticks = unit?[3] is not null ? 0.01m : unit?[2] is not null || converted is 8 or 10 ? 10 : 10_000;
        bool isUnsigned = converted is >= 11 and <= 14 || logical.Struct(10)?[2] is false;
        bool isInteger = leaf.Type is PhysicalType.Int32 or PhysicalType.Int64;
        int scale = logical.Struct(5)?.Int(1) ?? leaf.Element.Int(7) ?? 0;
        (Format, IsLiteral) = leaf.Type switch
        {
            _ when converted == 5 || logical[5] is not null =>
                Literal(bytes => Scaled(new BigInteger(bytes, isBigEndian: !isInteger), scale)),
            _ when converted == 6 || logical[6] is not null =>
                Quoted(bytes => Time(Integer(bytes) * TimeSpan.TicksPerDay, "yyyy-MM-dd")),
            _ when converted is 7 or 8 || logical[7] is not null =>
                Quoted(bytes => Time(Integer(bytes) * ticks, "HH:mm:ss.FFFFFFF")),
            _ when converted is 9 or 10 || logical[8] is not null => Quoted(bytes => Time(Integer(bytes) * ticks)),
            _ when logical[14] is not null => Quoted(bytes => new Guid(bytes, bigEndian: true).ToString()),
            _ when logical[15] is not null => Literal(bytes => Real((float)MemoryMarshal.Read<Half>(bytes))),
            PhysicalType.Boolean => Literal(bytes => bytes[0] != 0 ? "true" : "false"),
            PhysicalType.Int32 or PhysicalType.Int64 =>
                Literal(bytes => new BigInteger(bytes, isUnsigned).ToString(CultureInfo.InvariantCulture)),
            PhysicalType.Int96 => Quoted(bytes =>
                Time(((Integer(bytes[8..]) - JulianDayOfEpoch) * TimeSpan.TicksPerDay) + (Integer(bytes[..8]) / 100))),
            PhysicalType.Float => Literal(bytes => Real(MemoryMarshal.Read<float>(bytes))),
            PhysicalType.Double => Literal(bytes => Real(MemoryMarshal.Read<double>(bytes))),
            _ => Quoted(bytes =>
                (wantsHex && leaf.IsBinary) || !Utf8.IsValid(bytes)
                ? Convert.ToHexStringLower(bytes)
                : Encoding.UTF8.GetString(bytes)),
        };
    }

    /// <summary>Gives null for a number that is none, which is how data frames save a missing value.</summary>
    public delegate string? Formatter(ReadOnlySpan<byte> value);

    public Formatter Format { get; }

    /// <summary>Whether the text is JSON as it is.</summary>
    public bool IsLiteral { get; }

    private static (Formatter, bool) Literal(Formatter format) => (format, true);

    private static (Formatter, bool) Quoted(Formatter format) => (format, false);

    private static decimal Integer(ReadOnlySpan<byte> bytes) =>
        bytes.Length == 4 ? MemoryMarshal.Read<int>(bytes) : MemoryMarshal.Read<long>(bytes);

    private static string? Real<T>(T number)
        where T : IFloatingPoint<T> => T.IsFinite(number) ? number.ToString(null, CultureInfo.InvariantCulture) : null;

    private static string Scaled(BigInteger number, int scale)
    {
        string digits = BigInteger.Abs(number).ToString(CultureInfo.InvariantCulture).PadLeft(Math.Clamp(scale, 0, 100) + 1, '0');
        return (number.Sign < 0 ? "-" : "") + (scale > 0 ? digits.Insert(digits.Length - scale, ".") : digits);
    }

    private static string Time(decimal ticksSinceEpoch, string format = "yyyy-MM-dd HH:mm:ss.FFFFFFF") =>
        new DateTime((long)Math.Clamp(DateTime.UnixEpoch.Ticks + ticksSinceEpoch, 0, DateTime.MaxValue.Ticks))
            .ToString(format, CultureInfo.InvariantCulture);
}
