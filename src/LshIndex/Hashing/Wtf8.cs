using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace LshIndex.Hashing;

/// <summary>UTF-8 in which a lone surrogate takes three bytes like any other code point, so that every string survives unchanged.</summary>
internal static class Wtf8
{
    /// <summary>The encoded length. A lone surrogate is as long as the replacement character that UTF-8 counts for it.</summary>
    public static long ByteCount(ReadOnlySpan<char> text) => text.Length > int.MaxValue / 3 ? 3L * text.Length : Encoding.UTF8.GetByteCount(text);

    /// <summary>Appends the encoded text.</summary>
    public static void Encode(ReadOnlySpan<char> text, Buffer<byte> output)
    {
        int end = output.Count;
        Span<byte> free = output.Extend(text.Length <= 1 << 16 ? 3 * text.Length : checked((int)ByteCount(text)));
        while (true)
        {
            OperationStatus status = Utf8.FromUtf16(text, free, out int read, out int written, replaceInvalidSequences: false);
            end += written;
            if (status == OperationStatus.Done)
            {
                output.Truncate(end);
                return;
            }

            char surrogate = text[read];
            free[written] = 0xED;
            free[written + 1] = (byte)(0x80 | ((surrogate >> 6) & 0x3F));
            free[written + 2] = (byte)(0x80 | (surrogate & 0x3F));
            end += 3;
            text = text[(read + 1)..];
            free = free[(written + 3)..];
        }
    }

    /// <summary>Reverses <see cref="Encode"/>.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        var chars = new char[bytes.Length];
        int length = 0;
        while (true)
        {
            OperationStatus status = Utf8.ToUtf16(bytes, chars.AsSpan(length), out int read, out int written, replaceInvalidSequences: false);
            length += written;
            if (status == OperationStatus.Done)
            {
                return new string(chars, 0, length);
            }

            chars[length++] = (char)(0xD000 | ((bytes[read + 1] & 0x3F) << 6) | (bytes[read + 2] & 0x3F));
            bytes = bytes[(read + 3)..];
        }
    }
}
