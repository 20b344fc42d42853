using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Text;

/// <summary>Reads and writes single code points of well-formed <see cref="Wtf8"/>, in which a surrogate is one like any other.</summary>
internal static class CodePoints
{
    /// <summary>The length of the code point that starts with this byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Length(byte first) => first < 0x80 ? 1 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;

    /// <summary>Reads the code point at <paramref name="position"/> and moves past it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(ReadOnlySpan<byte> text, ref int position)
    {
        int first = text[position++];
        if (first < 0x80)
        {
            return first;
        }

        int tail = text[position++] & 0x3F;
        if (first < 0xE0)
        {
            return ((first & 0x1F) << 6) | tail;
        }

        tail = (tail << 6) | (text[position++] & 0x3F);
        return first < 0xF0 ? ((first & 0x0F) << 12) | tail : ((first & 0x07) << 18) | (tail << 6) | (text[position++] & 0x3F);
    }

    /// <summary>Reads the code point that ends at <paramref name="position"/> and moves to its start.</summary>
    public static int ReadBack(ReadOnlySpan<byte> text, ref int position)
    {
        while ((text[--position] & 0xC0) == 0x80)
        {
        }

        int start = position;
        return Read(text, ref start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(int codePoint, Buffer<byte> output)
    {
        if (codePoint < 0x80)
        {
            output.Add((byte)codePoint);
            return;
        }

        Span<byte> bytes = output.Extend(codePoint < 0x800 ? 2 : codePoint < 0x10000 ? 3 : 4);
        for (int i = bytes.Length - 1; i > 0; i--, codePoint >>= 6)
        {
            bytes[i] = (byte)(0x80 | (codePoint & 0x3F));
        }

        bytes[0] = (byte)((0xF00 >> bytes.Length) | codePoint);
    }
}
